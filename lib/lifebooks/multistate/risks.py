"""Which of Solvency II's stresses each move belongs to, where the contract does not say.

The model is asked first, blind to the states' names and to the order of the moves. Where it can
only guess, a plain name settles it. Where a name disputes what it shows, the risk is a guess.
"""

from math import inf
from typing import NamedTuple

from lifebooks.multistate.contract import GUESSED, STATED
from lifebooks.multistate.shape import Move, Shape
from lifebooks.multistate.state_names import risk_by_name

RISKS = ("mortality", "disability", "recovery", "other")
_MODEL, _NAMES, _CONFIRMED = "the model", "the names", "the model and the names"
# These only choose between guesses. A level rate of lapse is rarely below the first, and a level
# rate of death or of lasting illness is rarely above the second.
_LOW_RATE, _HIGH_RATE = 0.02, 0.05
_EARLIEST_RETIREMENT = 50


class Told(NamedTuple):
    risk: str
    by: str


Known = dict[Move, Told]


def tell_risks(shape: Shape) -> Known:
    """Each move's risk, and what told it."""
    stated = {move: Told(terms.risk, STATED) for move, terms in shape.moves.items() if terms.risk}
    blind = _by_model(shape, stated)
    named = {move: risk for move in blind.keys() - stated if (risk := risk_by_name(shape, move))}
    weighed = {move: _weighed(shape, move, blind[move], risk) for move, risk in named.items()}
    if all(risk == blind[move].risk for move, risk in named.items()):
        return blind | weighed
    return {
        move: each if move in weighed or each.risk == blind[move].risk else Told(each.risk, GUESSED)
        for move, each in _by_model(shape, stated | weighed).items()
    }


def _weighed(shape: Shape, move: Move, told: Told, named: str) -> Told:
    """The model's answer beside the name's."""
    if named == told.risk:
        return Told(named, _CONFIRMED)
    if told.by == GUESSED:  # the way out of an illness may be named after the illness
        return Told(named, GUESSED if (told.risk, named) == ("recovery", "disability") else _NAMES)
    return Told(told.risk if _outranks(shape, move, told, named) else named, GUESSED)


def _outranks(shape: Shape, move: Move, told: Told, named: str) -> bool:
    """Whether the model is so plain that a name which says otherwise must be the odd one."""
    if shape.final == {move[1]}:
        return len(shape.entries(move[1])) > 1 or shape.glimpse(move).from_life_table
    return {told.risk, named} == {"disability", "recovery"}


def _by_model(shape: Shape, told: Known) -> Known:
    """Later rules build on the deaths that earlier ones found."""
    for rule in (_like_its_twins, _two_lives, _life_tables, _deaths, _other_ends, _between_living):
        told = rule(shape, told) | told
    return told


def _like_its_twins(shape: Shape, told: Known) -> Known:
    """Death is death from any state. Another final state is likely to keep its meaning too."""
    found: Known = {}
    for state in shape.final:
        known = [told[move] for move in shape.entries(state) if move in told]
        if len({each.risk for each in known}) == 1:
            is_sure = known[0].risk == "mortality" and any(each.by != GUESSED for each in known)
            twin = Told(known[0].risk, _MODEL if is_sure else GUESSED)
            found |= dict.fromkeys(shape.entries(state), twin)
    return found


def _two_lives(shape: Shape, told: Known) -> Known:
    """Two ways to one end, with the same two rates in either order, are two lives dying."""
    sure: Known = {}
    likely: Known = {}
    for state in shape.living:
        onward = [move for move in shape.exits(state) if not shape.can_return(move)]
        for first, second in ((a, b) for a in onward for b in onward if a < b):
            if first[1] in shape.steps[second[1]] or second[1] in shape.steps[first[1]]:
                continue
            for end in shape.final:
                ways = [first, second, (second[1], end), (first[1], end)]
                if not shape.moves.keys() >= set(ways):
                    continue
                rates = [shape.glimpse(way) for way in ways]
                if rates[:2] == rates[2:]:
                    sure |= dict.fromkeys(ways, Told("mortality", _MODEL))
                elif (state, end) not in shape.moves and all(r.could_be_death for r in rates):
                    # or else nobody could die in this state
                    likely |= dict.fromkeys(ways[:2], Told("mortality", GUESSED))
    return likely | sure


def _life_tables(shape: Shape, told: Known) -> Known:
    """A life table leads to death. Of two from one state, one may be a table of illness."""
    ends = [move for move in _open_ends(shape, told) if shape.glimpse(move).from_life_table]
    found: Known = {}
    for state in {target for _, target in ends}:
        sources = [source for source, target in ends if target == state]
        is_alone = any(sum(move[0] == source for move in ends) == 1 for source in sources)
        death = Told("mortality", _MODEL if is_alone else GUESSED)
        found |= dict.fromkeys(shape.entries(state), death)
    return found


def _deaths(shape: Shape, told: Known) -> Known:
    """Every life can die, so each living state needs a move that is a death."""
    found: Known = {}
    while True:
        known = found | told
        deathless = [s for s in shape.living if not _deaths_from(shape, s, known)]
        ends = [m for m in _open_ends(shape, known) if m[0] in deathless and _may_die(shape, m)]
        if not ends:
            return found
        # A state with few ways out settles it for those with more.
        choices = {move: sum(other[0] == move[0] for other in ends) for move in ends}
        ranks = {move: (-choices[move], *_likeness_to_death(shape, move)) for move in ends}
        for move in (move for move in ends if ranks[move] == max(ranks.values())):
            entries, rate = shape.entries(move[1]), shape.glimpse(move)
            is_like_death = rate.rises or rate.first < _HIGH_RATE
            # A lone move that pays could as well be the cover of an illness.
            is_usual = len(entries) > 1 or (is_like_death and not _pays(shape, move))
            from_everywhere = len(entries) == len(shape.living) or len(shape.final) == 1
            is_sure = choices[move] == 1 and from_everywhere and is_usual
            found |= dict.fromkeys(entries, Told("mortality", _MODEL if is_sure else GUESSED))


def _open_ends(shape: Shape, told: Known) -> list[Move]:
    return [move for move in shape.moves if move[1] in shape.final and move not in told]


def _may_die(shape: Shape, move: Move) -> bool:
    return all(shape.glimpse(way).could_be_death for way in shape.entries(move[1]))


def _deaths_from(shape: Shape, state: str, told: Known) -> list[Move]:
    return [move for move in shape.exits(state) if move in told and told[move].risk == "mortality"]


def _likeness_to_death(shape: Shape, move: Move) -> tuple[float, ...]:
    """Death is open to all, rises with age or is rare, and pays nothing where illness pays."""
    rate, benefit = shape.glimpse(move), shape.moves[move].benefit
    ways_in, is_unpaid = len(shape.entries(move[1])), not _pays(shape, move)
    if _waits_for_old_age(shape, move) and shape.moves[move].possible.first > shape.entry_age:
        return (ways_in, -1, 0, -rate.first, benefit)
    if rate.rises:
        return (ways_in, 2, is_unpaid, rate.later, benefit)
    is_rare = rate.first < _LOW_RATE
    return (ways_in, is_rare, is_rare and is_unpaid, -rate.first, benefit)


def _pays(shape: Shape, move: Move) -> bool:
    return shape.moves[move].benefit > 0 or shape.extra_income(move) > 0


def _other_ends(shape: Shape, told: Known) -> Known:
    """A final state beside death may be anything, so each of these is a guess."""
    found: Known = {}
    from_start, ends = shape.steps[shape.start], _open_ends(shape, told)
    for move in ends:
        _, risk = min(
            (from_start.get(way[0], inf), _likeliest_end(shape, way, told))
            for way in ends
            if way[1] == move[1]
        )
        found[move] = Told(risk, GUESSED)
    return found


def _likeliest_end(shape: Shape, move: Move, told: Known) -> str:
    source, rate = move[0], shape.glimpse(move)
    deaths, may_die = _deaths_from(shape, source, told), _may_die(shape, move)
    if may_die and any(_is_accident(shape, move, death) for death in deaths):
        return "mortality"
    if _pays(shape, move):
        is_illness = rate.rises or rate.first < _LOW_RATE
        return "disability" if is_illness and not _waits_for_old_age(shape, move) else "other"
    if rate.rises:
        return "mortality" if may_die else "disability"
    in_payment = shape.income(source, shape.entry_age) > 0 and not shape.pays_premium(source)
    return "recovery" if in_payment else "other"


def _is_accident(shape: Shape, move: Move, death: Move) -> bool:
    """Of two insured ends, the rarer is level and pays more: a second cause of death."""
    rare, usual = sorted((move, death), key=lambda way: shape.glimpse(way).later)
    rare_rate, usual_rate = shape.glimpse(rare), shape.glimpse(usual)
    if rare_rate.rises or rare_rate.later == usual_rate.later:
        return False
    could_be_death = usual_rate.rises or usual_rate.first < _LOW_RATE
    return could_be_death and shape.moves[rare].benefit > shape.moves[usual].benefit > 0


def _between_living(shape: Shape, told: Known) -> Known:
    found: Known = {}
    for move in shape.moves.keys() - told.keys():
        worsens = shape.worsens(move)
        if worsens is not None and _is_health(shape, move, told):
            found[move] = Told("disability" if worsens else "recovery", _MODEL)
        else:
            found[move] = Told(_likeliest_change(shape, move), GUESSED)
    return found


def _is_health(shape: Shape, move: Move, told: Known) -> bool:
    """Whether the model shows a change of health, and not a retirement, a lapse or a death."""
    source, target = move
    if _cuts_cover(shape, move):
        return False
    if shape.can_return(move):
        if (target, source) in shape.moves:
            return not _cuts_cover(shape, (target, source))
        if shape.worsens(move):  # a fast move may only mark the end of a waiting period
            return shape.glimpse(move).first < 1
        return not shape.has_income(target)  # or else a benefit may just be stepping down
    rate = shape.glimpse(move)
    if rate.from_life_table or _is_like_retiring(shape, move):
        return False
    if shape.worsens(move) and rate.first >= _LOW_RATE and not rate.rises:  # or early retirement
        return False
    old, new = (
        sum(sorted(shape.glimpse(way).first for way in _deaths_from(shape, state, told)))
        for state in move
    )
    return new > old > 0 if shape.worsens(move) else old > new > 0


def _cuts_cover(shape: Shape, move: Move) -> bool:
    """The premium stops and less is insured, as when a policy is made paid-up."""
    source, target = move
    stops_premium = shape.pays_premium(source) and not shape.pays_premium(target)
    if not stops_premium or (move in shape.moves and _pays(shape, move)):
        return False
    return shape.extra_income(move) < 0 or shape.lump_sums(target) < shape.lump_sums(source)


def _waits_for_old_age(shape: Shape, move: Move) -> bool:
    return shape.moves[move].possible.first >= _EARLIEST_RETIREMENT


def _is_like_retiring(shape: Shape, move: Move) -> bool:
    if shape.can_return(move) or shape.income(move[0], shape.entry_age) > 0:
        return False
    rate = shape.glimpse(move)
    return _waits_for_old_age(shape, move) or (rate.first >= _HIGH_RATE and not rate.rises)


def _likeliest_change(shape: Shape, move: Move) -> str:
    if not shape.can_return(move) and shape.glimpse(move).from_life_table:
        return "mortality"
    reinstates = shape.can_return(move) and _cuts_cover(shape, (move[1], move[0]))
    if _is_like_retiring(shape, move) or _cuts_cover(shape, move) or reinstates:
        return "other"
    worsens = shape.worsens(move)
    if worsens is None:
        old, new = (shape.steps[shape.start].get(state, inf) for state in move)
        worsens = new >= old
    return "disability" if worsens else "recovery"
