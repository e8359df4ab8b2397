"""A status, a date of death or a currency, which says that some rows are not like the rest."""

import re
from collections.abc import Sequence

from lifebooks.errors import InputError
from lifebooks.inputs.formats.grid import Sheet
from lifebooks.inputs.meanings.options import add
from lifebooks.inputs.meanings.unused import NAMES_A_PERSON, NOTHING, SECOND_LIFE, Unused
from lifebooks.inputs.meanings.words import fold, says, words_of

_STATUS = (
    r"\w*(status|stat)|statut|etat|estado|situacao|situacion|stato|in ?force|in ?payment|"
    "active|alive"
)
_OF_SOMETHING_ELSE = r"marital|civil|smok\w+|tax|resid\w+|health|address|email|bank|kyc|date"
CURRENCY = "currency|ccy|devise|wahrung|waehrung|moeda|moneda|valuta|divisa"
DEATH = (
    r"deceased|dead|died|dod|dth|death|deces|decesso|obito|defuncion|fal+ecimi?ento|overlijden|"
    r"tod|todes\w+|sterbe\w*|verstorben"
)
_EXIT = r"exit|ended|stop|terminat\w+|ceas\w+|cessation|suspen\w+|abgang\w*|baja"
_A_BENEFIT = "benefit|sum|amount|pension|share|grant|cover"
_NOT_IN_PAYMENT = (
    "deceased|dead|died|death|suspended|deferred|terminated|ceased|lapsed|cancell?ed|surrendered|"
    "commuted|expired|transferred out|verstorben|erloschen|decedee?|fal+ecid[ao]|decedut[ao]|"
    "overleden"
)
_CODE_FOR_ENDED = "d|dc|dec|dth|n|no|closed|clos|inactive|(not|non) .*"
_IN_PAYMENT = (
    "in ?payment|in ?force|paying|pensioner|retired|alive|live|current|open|settled|active|"
    "widow(er)?|spouse|dependant|ill health|laufend|en service|ac?tiv[ao]|^(a|if|y|yes)$"
)
DEFERRED = "deferred|def|preserved"
_FILL_IN = "VALUE|VALUE"


def refuse_mixed_lives(sheet: Sheet, unused: Sequence[Unused], can_defer: bool = False) -> None:
    """A file that gives ages of retirement `can_defer`, so may have deferred members."""
    unused = [each for each in unused if not (can_defer and _is_deferred_or_paid(each))]
    found = [(each, kept) for each in unused if (kept := _values_to_keep(each)) is not None]
    if not found:
        return
    columns = " and ".join(str(column) for column, _ in found)
    ignore = "ignore=" + ",".join(column.pointer for column, _ in found)
    keep = ",".join(f"{column.pointer}:{'|'.join(values)}" for column, values in found if values)
    some = f"To value only the rows that it names, {add(f'keep={keep}')}. " if keep else ""
    raise InputError(
        f"{sheet.place}: the column {columns} suggests that not every row should be valued as it "
        f"stands. {some}To value them all, {add(ignore)}."
    )


def _is_deferred_or_paid(column: Unused) -> bool:
    """An active member still earns pension, so is neither."""
    known = f"{DEFERRED}|in ?payment|pensioner|retired|pen|widow(er)?|spouse|dependant"
    return all(says(word, known) and not _is_over(word) for word in column.words)


def _is_over(word: str) -> bool:
    return has_ended(re.sub("(?i)deferred", "", word), is_a_status=True)


def _values_to_keep(column: Unused) -> list[str] | None:
    """None for a harmless column."""
    label, words = column.label, column.words
    if says(label, f"{NAMES_A_PERSON}|{SECOND_LIFE}") and not says(label, "type|status"):
        return None
    if says(label, f"{DEATH}|{_EXIT}") and not says(label, f"{_A_BENEFIT}|{_STATUS}"):
        all_left_service = column.is_filled_throughout and not says(label, DEATH)
        if all_left_service or not column.said:
            return None
        return [text for text in column.cells.counts() if text.lower() in NOTHING]
    varies = len(set(map(fold, words))) > 1
    if says(label, CURRENCY):
        return [next(iter(column.cells.counts()))] if varies else None
    is_a_status = says(label, _STATUS) and not says(label, f"{_OF_SOMETHING_ELSE}|{SECOND_LIFE}")
    ended = [word for word in words if has_ended(word, is_a_status)]
    if ended and not says(label, SECOND_LIFE):
        return [word for word in words if word not in ended]
    paying = [word for word in words if says(word, _IN_PAYMENT)]
    if is_a_status and varies and paying != words:
        return paying or [_FILL_IN]
    return None


def has_ended(text: str, is_a_status: bool) -> bool:
    plain = " ".join(words_of(text))
    if is_a_status:
        return says(text, _NOT_IN_PAYMENT) or bool(re.fullmatch(_CODE_FOR_ENDED, plain))
    return bool(re.fullmatch(f"({_NOT_IN_PAYMENT})( (member|pensioner|annuitant))?", plain))
