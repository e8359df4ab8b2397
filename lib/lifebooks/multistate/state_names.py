"""What a state's name suggests, in the main European languages. The model is asked first."""

import re
import unicodedata

from lifebooks.multistate.shape import Move, Shape

# Each pattern must match a whole word, in lower case and without accents.
_WORDS = {
    "dead": (
        r"\w*(dead|deaths?|deceased)|(dead|death)\w+|died|dies|killed|widow\w*|orphan\w*"
        r"|mort[aeos]?|muert[aeo]|(fal+ec|deced|obit|viuv|viud|vedov|veuf|veuv|witwe|weduw)\w*"
        r"|deces|decesso|tot|\w*tod|(ge|ver)storben|dood|overleden|d[oø]d|zgon|zmarly"
    ),
    "sick": (
        r"ill|ci|ltc|tpd|care|nursing|frail|waive[dr]|unhealthy|unwell|dementia"
        r"|(sick|illness|disab|impair|incapa|inval|injur|critical|hospital|dependen|dependan)\w*"
        r"|cancer|stroke|(diagnos|disease)\w*"
        r"|(doen[ct]|enferm|malad|malat|inabil|krank|pflege|ziek|sjuk|syg|chor[yao])\w*"
        r"|\w+(unfa+e?hig|ongeschikt)\w*"
    ),
    "lapsed": (
        r"paidup|pup|(laps|surrender|withdr|cancel|discontinu|forfeit)\w*"
        r"|(resgat|rescat|rachat|rachet|riscatt|anulad|resili|storn|gekundigt|afge?koo?[pc])\w*"
        r"|beitragsfrei|premievrij|saldad[ao]|reduit|fripolice"
    ),
    "moved on": (
        r"(retire|pensioner|unemploy|remarri|married|divorc|emigra|matur|expire|transfer)\w*"
        r"|jobless|(redundan|desempre|desemple|chomage|chomeur|disoccup|arbeitslos|werkloos)\w*"
        r"|(reformad|aposentad|jubilad|retrait|pensionat|pensioniert|gepensioneerd)\w*"
        r"|rentner|ruhestand"
    ),
    "well": (
        r"active?|healthy|well|fit|able|working|work|cured|(recover|reactiv|rehabilit)\w*"
        r"|ac?tiv[ao]|at+iv[ao]|actif|aktiv|actief|san[ao]|sain|saudavel|gesund|gezond|frisk"
        r"|(recuperad|curad|gueri|guarit|retabli|genesen|reaktiv|hersteld)\w*"
    ),
}
_DENIALS = {"no", "not", "non", "never", "pre", "before", "free", "nicht", "nao"}
_RISK_OF_ENTERING = {
    "dead": "mortality",
    "sick": "disability",
    "lapsed": "other",
    "moved on": "other",
}


def risk_by_name(shape: Shape, move: Move) -> str | None:
    """From what the new state's name adds to the old one's, as in `retired` to `retired, sick`."""
    old, new = map(_meanings, move)
    is_final = move[1] in shape.final
    if is_final and move[1].lower() == "d" and not any("dead" in _meanings(s) for s in shape.final):
        return "mortality"
    added = new if is_final else new - old
    if shape.can_return(move):
        added -= {"dead"}
    if "sick" in added and len(added) > 1 and "dead" not in added:  # as in `illness, recovered`
        return None
    for meaning, risk in _RISK_OF_ENTERING.items():
        if meaning in added:
            return risk
    if (old - new) & {"lapsed", "moved on"} and shape.can_return(move):
        return "other"
    if "sick" in old and "sick" not in new and ("well" in new or shape.can_return(move)):
        return "recovery"
    if "well" in new - old and shape.extra_income(move) < 0:
        return "recovery"
    return None


def _meanings(name: str) -> set[str]:
    """Any of `dead`, `sick`, `lapsed`, `moved on` and `well`. `not sick` means nothing."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()
    letters = unicodedata.normalize("NFKD", spaced)
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    words = re.findall(r"[^\W\d_]+", re.sub(r"paid.?up", "paidup", plain))
    if _DENIALS.intersection(words):
        return set()
    return {
        meaning
        for meaning, pattern in _WORDS.items()
        if any(re.fullmatch(pattern, word) for word in words)
    }
