"""What the headings over a table by age say of each column: its quantity, sex and year."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from lifebooks.inputs.columns import Column
from lifebooks.inputs.formats.grid import spread
from lifebooks.inputs.meanings.words import (
    BOTH_SEXES,
    SEX_WORDS,
    fold,
    says,
    sex_of,
    sexes_in,
    split_unit,
    with_sexes_in_words,
    words_of,
)

_A_YEAR = r"(?<!\d)((?:1[6-9]|2[0-4])\d\d)(?!\d)"
_BEFORE_A_YEAR = r"[xy≤≥]|year( of birth)?|born|cohort|generation|jahr(gang)?|ann[ée]e|a[ñn]n?o"
_YEAR = re.compile(rf"(?:{_BEFORE_A_YEAR})?\s*(?P<year>{_A_YEAR})(\.0)?\s*(\+|(and|&) \w+)?", re.I)
_SYMBOL = re.compile(r"(?:1000+)?[n1]?([qlm])([xy])t?(?:\d{4})?|([ql])")
_OFFSET = re.compile(r"(?:[ql][ _({]*|age ?\(?)?[xy] ?\+ ?(\d)[)}]?", re.I)
_ONE_YEAR_ON = re.compile(r"([xy]) ?[,;] ?[xy] ?\+ ?1")
_SELECT = re.compile(r"\bq\s*_?\s*\[|\bselect\b|\bduration \d$", re.I)
_OTHER_FUNCTION = re.compile(r"[n1]?[dpeat][xy]|[de]")
_OTHER_MEASURE = "expecta\\w+|lebenserwartung|esperan\\w+|speranza|deaths|exposures?|population"
_FILLERS = {"mortality", "rate", "rates", "of", "for", "ultimate", "probability", "lives"}
_OF_AN_AGE = r"(exact |attained |vollendetes |genaues )?(age|alter|edad|idade|eta)|an[bl]|alb"
_AFTER_AGE = r"( (x|y|x \d|years|in years|nearest birthday|exact|exacte?|revolu|in jahren))*"


def year_in(label: str) -> int | None:
    found = _YEAR.fullmatch(label)
    return int(found["year"]) if found else None


def year_within(label: str) -> int | None:
    """The one year in a label such as `2012-01-01`, for a column that the user points at."""
    years = re.findall(_A_YEAR, label)
    return int(years[0]) if len(years) == 1 else None


def is_age_label(label: str, age: Column) -> bool:
    """Also the corner of a matrix, which names both of its axes."""
    first = re.split(r"[\\/]", label)[0]
    is_worded = re.fullmatch(f"(?:{_OF_AN_AGE}){_AFTER_AGE}", " ".join(words_of(first)))
    return bool(is_worded) or split_unit(first)[0] in age.spellings


def is_select(label: str) -> bool:
    return bool(_SELECT.search(label))


def offset_in(label: str) -> int:
    """2 for `qx+2`, which is the rate of two years after the row's age. Not for `x to x+1`."""
    found = _OFFSET.fullmatch(label)
    return int(found[1]) if found else 0


@dataclass(frozen=True)
class Meaning:
    """A column of values. With no `quantity`, nothing says what they are.

    `own_sex` says that the column's own label gives the sex. It is `vague` if its label also has
    words that we do not know.
    """

    quantity: Column | None
    sex: str | None
    own_sex: bool
    year: int | None
    vague: bool = False


@dataclass(frozen=True)
class Headings:
    """`rows` head the columns, the nearest to the data first. `titles` stand over them all."""

    rows: Sequence[Sequence[str]]
    titles: Sequence[str]

    @classmethod
    def of(cls, above: Sequence[Sequence[str]], first_column: int, is_spaced: bool) -> "Headings":
        """Spaces split a title into words, which then stand over no column in particular."""
        rows: list[Sequence[str]] = []
        titles = []
        for row in (row for row in reversed(above) if any(row)):
            if any(row[first_column + 1 :]) and not (is_spaced and rows):
                rows.append(with_sexes_in_words(row))
            else:
                titles.append(" ".join(filter(None, row)))
        return cls(rows, titles)

    def own(self, place: int) -> list[str]:
        return [row[place] for row in self.rows if row[place]]

    def nearest(self, place: int) -> str:
        return next(iter(self.own(place)), "")

    def label(self, place: int) -> str:
        return " ".join(reversed(self.own(place)))

    def over(self, place: int) -> list[str]:
        """Its own labels, and the headings that start to its left and span it."""
        return [row[place] for row in self._spanning if row[place]]

    @cached_property
    def _spanning(self) -> list[Sequence[str]]:
        return [*self.rows[:1], *map(spread, self.rows[1:])]

    @property
    def everything(self) -> list[str]:
        return [*(" ".join(filter(None, row)) for row in self.rows), *self.titles]

    def sex(self, place: int) -> str | None:
        return sex_of(*self.over(place))

    def year(self, place: int) -> int | None:
        return next(filter(None, map(year_in, self.over(place))), None)

    def meaning(self, place: int, quantities: Sequence[Column]) -> Meaning | None:
        """None for a column that is not one of the `quantities`."""
        own, over = self.own(place), self.over(place)
        if not own or is_select(own[0]):
            return None
        year = self.year(place)
        sex = sex_of(own[0]) or ("total" if fold(own[0]) in map(fold, BOTH_SEXES) else None)
        is_a_key = sex is not None or year_in(own[0]) is not None
        for label in over if is_a_key else own:
            quantity, its_sex = _quantity(label, quantities)
            if quantity:
                return Meaning(quantity, sex or its_sex or self.sex(place), bool(sex), year)
            if _is_another_measure(label):
                return None
        if not is_a_key:  # under a sex, it may be one of several tables, such as Retiree
            return Meaning(None, self.sex(place), False, year, True) if self.sex(place) else None
        vague = bool(sexes_in(own[0]) and set(_beside_sex(own[0])) - _FILLERS)
        return Meaning(None, sex or self.sex(place), bool(sex), year, vague)


def _beside_sex(label: str) -> list[str]:
    return [w for w in words_of(label) if not any(w in each for each in SEX_WORDS.values())]


def _quantity(label: str, quantities: Sequence[Column]) -> tuple[Column | None, str | None]:
    """Also the sex, since `qy` is a woman's `qx`."""
    bracketed = re.search(r"\s[\[(]\s*(\w\s*\(?[xy]\)?)\s*[\])]$", label)
    text = _ONE_YEAR_ON.sub(r"\1", bracketed[1] if bracketed else label)
    if offset_in(text):
        text = text.partition("+")[0]
    if sexes_in(text):
        text = " ".join(_beside_sex(re.sub(r"\((%|‰|per [^)]*)\)", "", text)))
    name, sex = split_unit(text)[0].removesuffix("ultimate"), None
    if symbol := _SYMBOL.fullmatch(name):
        name, sex = f"{symbol[1] or symbol[3]}x", "female" if symbol[2] == "y" else None
    return next((each for each in quantities if name in each.spellings), None), sex


def _is_another_measure(label: str) -> bool:
    name = "".join(_beside_sex(label))
    is_a_symbol = _OTHER_FUNCTION.fullmatch(name) or _SYMBOL.fullmatch(name)
    return bool(is_a_symbol) or (says(label, _OTHER_MEASURE) and len(words_of(label)) < 6)
