"""What a header's words say: its name, its unit, its period and its sex."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache


@lru_cache(maxsize=4096)
def words_of(text: str) -> tuple[str, ...]:
    """In lower case and without accents. `dateOfDeath` is three words."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text)
    plain = "".join(c for c in unicodedata.normalize("NFKD", apart) if not unicodedata.combining(c))
    return tuple(re.findall(r"[^\W_]+", plain.lower()))


def fold(text: object) -> str:
    """Text without case, accents, spaces or punctuation."""
    return "".join(words_of(str(text)))


def says(text: str, pattern: str) -> bool:
    """Whether some run of the text's whole words fits a regular expression."""
    return bool(re.search(rf"\b(?:{pattern})\b", " ".join(words_of(text))))


_UNIT = re.compile(r"[(\[]([^)\]]*)[)\]]\s*$")
_PLAIN_UNIT = re.compile(r"(in)?(eur|euros?|gbp|usd|chf|years?|yrs|mf|[dmy]{6,8})?(pa|annual)?")
_SMALL_UNITS = {
    r"(in)?(percent|pct)": 0.01,
    r"(per|pour|por|je|x)(1000|mille|mil|thousand)|promille": 0.001,
    r"bps?|basispoints": 0.0001,
    r"(per|pour|por|je)100000": 0.00001,
}


@lru_cache(maxsize=4096)
def split_unit(header: str) -> tuple[str, float]:
    """A header's folded name, and the factor that its unit puts on the values.

    A unit that is not known stays in the name, so `amount (000s)` is never taken for `amount`.
    """
    text = header.strip()
    unit = _UNIT.search(text) or re.search(
        r"\b(per\b.*|percent|pct)$", text.replace("_", " "), re.I
    )
    name, inside = (text[: unit.start()], fold(unit[1])) if unit else (text, "")
    for sign, factor in (("%", 0.01), ("‰", 0.001)):
        if sign in text:
            return fold(name), factor
    for pattern, factor in _SMALL_UNITS.items():
        # In spouse_pct the word is part of the name, and the column may hold fractions.
        if re.fullmatch(pattern, inside) and (factor != 0.01 or _UNIT.search(text)):
            return fold(name), factor
    return fold(name if _PLAIN_UNIT.fullmatch(inside) else text), 1.0


def large_unit(header: str) -> float:
    """1,000 for `amount (000s)`, and so on."""
    if says(header, "pence|cents|centimes"):
        return 0.01
    if says(header, r"millions?|mio") or re.search(r"[£€$] ?m\b", header, re.I):
        return 1_000_000
    in_thousands = says(header, r"1?000s?|thousands?|tsd|milliers|keur|teur")
    return 1000 if in_thousands or re.search(r"[£€$] ?k\b|\b[kT][£€$]|\(k\)", header) else 1


_IN_A_REMARK = {
    "percent": r"(?<!\d)(?<!\d )(%|\bper ?cent|\bprozent|\bpour ?cent)",
    "per_100000": r"\b(per|pour|por|je) 100[,. ]?000\b",
    "per_mille": r"\b(per|pour|por|je) (1[,. ]?000\b|mille?|mil\b|thousand)|‰|promille",
    "basis_points": r"\bbasis points",
    "thousands": r"[£€$] ?['’]?000|\(['’]?000s?\)|\b(in|en) (thousands|tsd|tausend|milliers)|k€",
    "millions": r"\b(in|en) (millions|mio)|[£€$] ?m\b",
}


def units_in(remarks: Iterable[str]) -> dict[str, str]:
    """Each unit that a title or a footnote names, and the remark that does."""
    return {
        unit: text
        for text in remarks
        for unit, pattern in _IN_A_REMARK.items()
        if re.search(pattern, text, re.I)
    }


# The longer phrases come first, since they hold the words of the shorter.
_PERIODS = {
    13: r"(4|four) ?week(ly|s)?|lunar",
    24: r"(semi|half|twice) ?(a )?month(ly)?",
    6: r"(bi|2|two) ?month(ly|s)?|bimest\w+",
    26: r"fortnight(ly)?|(bi|2|two) ?week(ly|s)?",
    2: r"(half|semi|bi) ?(year(ly)?|annual(ly)?)|(6|six) month(ly|s)?|semest\w+|halbjahr\w*",
    1: r"annual\w*|year(ly)?|annum|p ?a|annuel\w*|anual|annuo|jahr\w*|jaar\w*",
    4: r"quarter(ly)?|(3|three) month(ly|s)?|trimest\w+|quartal\w*|vierteljahr\w*|kwartaal\w*",
    12: r"month(ly)?|mth(ly)?|mtl|p ?c? ?m|mens[aui]\w+|mois|mes|monat\w*|maand\w*",
    52: r"week(ly)?|p ?w",
}


@lru_cache(maxsize=4096)
def times_a_year(text: str) -> int | None:
    """12 for `Monthly pension`, but 1 for `Annual pension, paid monthly`."""
    return next((count for count, words in _PERIODS.items() if says(text, words)), None)


def without_period(header: str) -> str:
    periods = "|".join(_PERIODS.values())
    return re.sub(rf"\b({periods}|per|a|in|eur|gbp|usd|chf)\b", "", " ".join(words_of(header)))


SEX_WORDS = {
    "male": (
        *("male", "males", "man", "men", "mltper", "homme", "hommes", "masculin", "homem"),
        *("homens", "masculino", "hombre", "hombres", "varon", "varones", "mann", "manner"),
        *(
            "mannlich",
            "mannliches",
            "maenner",
            "maennlich",
            "maschi",
            "maschio",
            "uomini",
            "uomo",
            "mannen",
        ),
        *("mænd", "menn", "miehet", "mezczyzni", "muzi", "tgh"),
    ),
    "female": (
        *("female", "females", "woman", "women", "fltper", "femme", "femmes", "feminin", "mulher"),
        *("mulheres", "feminino", "mujer", "mujeres", "femenino", "frau", "frauen", "weiblich"),
        "weibliches",
        *("femmine", "femmina", "donne", "donna", "vrouw", "vrouwen", "kvinnor", "kvinder"),
        *("kvinner", "naiset", "kobiety", "zeny", "tgf"),
    ),
}
BOTH_SEXES = (
    *("total", "both", "all", "persons", "both sexes", "unisex", "ensemble", "les deux sexes"),
    *("insgesamt", "ambos sexos", "ambos os sexos", "totale", "totaal"),
)
_CMI_NAMES = {"male": r"s\d[a-z]m[al]|pc?m[al]\d\d", "female": r"s\d[a-z]f[al]|pc?f[al]\d\d"}
_LETTERS_FOR_SEXES = ("MF", "MW", "MV", "MK", "HF", "HM")  # the men's, then the women's
_A_LETTER = re.compile(r"(?:([ql][xy]?)[ _(]+)?([MFWVKH])\)?", re.I)


def sexes_in(text: str) -> list[str]:
    words = {word.rstrip("0123456789") for word in words_of(text)}
    return [
        sex
        for sex, its_words in SEX_WORDS.items()
        if words.intersection(its_words) or says(text, _CMI_NAMES[sex])
    ]


def with_sexes_in_words(labels: Sequence[str]) -> list[str]:
    """`M` beside `F` is male, but beside `H` it is female, and alone it could be anything."""
    found = [_A_LETTER.fullmatch(label) for label in labels]
    letters = {each[2].upper() for each in found if each}
    pair = next((pair for pair in _LETTERS_FOR_SEXES if set(pair) == letters), None)
    if pair is None:
        return list(labels)
    sexes = dict(zip(pair, SEX_WORDS, strict=True))
    both = dict.fromkeys((pair, "T"), "total")
    return [
        f"{each[1] or ''} {sexes[each[2].upper()]}".strip() if each else both.get(label, label)
        for label, each in zip(labels, found, strict=True)
    ]


def sex_of(*labels: str) -> str | None:
    """The sex of the first label to name any. One that names both, or a blend, has none."""
    for label in labels:
        named = sexes_in(label)
        if len(named) == 2 or says(label, "unisex|blend|blended"):
            return None
        if named:
            return named[0]
    return None
