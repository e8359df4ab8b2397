"""Words and codes as the values of a choice, such as a sex."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from lifebooks.errors import suggest
from lifebooks.inputs.block import Block
from lifebooks.inputs.cells import CellError, is_blank
from lifebooks.inputs.columns import Column
from lifebooks.inputs.meanings.options import add, pairs
from lifebooks.inputs.meanings.words import SEX_WORDS, fold
from lifebooks.source import Source

SEXES = {"male": ("m", "h", *SEX_WORDS["male"]), "female": ("f", "w", "k", *SEX_WORDS["female"])}
_USUAL_CODES = {("1", "2"): "1:male,2:female", ("m", "v"): "M:male,V:female"}


def spelt_out(choices: Mapping[str, Sequence[str]], source: Source) -> dict[str, str]:
    """Each folded word or code, to its value. The user's `codes` win over the usual words."""
    known = {fold(word): value for value, words in choices.items() for word in (value, *words)}
    own = pairs(source, "codes", "1:male,2:female")
    return known | {fold(code): known[fold(word)] for code, word in own if fold(word) in known}


def read_texts(block: Block, column: Column, columns: Iterable[Column]) -> Any:
    """The column's text, or the value that each cell stands for. A blank is missing."""
    cells, source = block.cells[column.name], block.sheet.source
    choices = column.choices or (SEXES if column.holds == "sex" else None)
    if not choices:
        # Not by Arrow's if_else, which in some versions garbles text that is a slice of a column.
        places = pa.array(np.arange(len(cells)), mask=~cells.filled)
        return (cells.text.take(places) if places.null_count else cells.text).to_pandas()
    known = spelt_out(choices, source)
    words, codes = cells.distinct
    texts = words[:1000].to_pylist()  # any more, and one of these is not known
    if column.holds == "sex":
        known |= _meaning_of_m(block, column, columns)
    if unknown := [text for text in texts if not is_blank(text) and fold(text) not in known]:
        rows = np.flatnonzero(cells.among(unknown))
        cause = f"'{unknown[0]}' is not known. {_advice(texts, unknown[0], choices)}"
        raise CellError(rows[0], cause, rows)
    meanings = [None if is_blank(text) else known[fold(text)] for text in texts]
    return pa.array(meanings, pa.string()).take(codes).to_pandas()


def _meaning_of_m(block: Block, column: Column, columns: Iterable[Column]) -> dict[str, str]:
    """Beside H for hombre or homem, M is mujer or mulher."""
    if "m" in (fold(code) for code, _ in pairs(block.sheet.source, "codes", "M:female")):
        return {}
    of_sex = [block.cells[c.name] for c in columns if c.holds == "sex" and c.name in block.cells]
    written = {fold(text) for cells in of_sex for text in cells.distinct[0][:50].to_pylist()}
    if written - {""} == {"m"} and fold(block.headers[column.name]) == "sexo":
        block.sheet.reading.warn(
            f"{block.sheet.place}: every sex is M, which was taken as male. If it is mujer or "
            f"mulher, {add('codes=M:female')}, and if not, #codes=M:male."
        )
    if not {"h", "m"} <= written:
        return {}
    if "f" in written:
        raise CellError(0, f"H, M and F are all used. If M is a man, {add('codes=M:male')}.")
    block.sheet.reading.notes.append("The sexes are H and M, so M is a woman.")
    return {"m": "female"}


def _advice(texts: Sequence[str], unknown: str, choices: Mapping[str, Any]) -> str:
    held = {fold(text) for text in texts if not is_blank(text)}
    for codes, meaning in _USUAL_CODES.items():
        if "male" in choices and held <= set(codes):
            return f"If {codes[0].upper()} is a man, {add(f'codes={meaning}')}."
    return (
        f"{suggest(unknown, choices)} To say what a code means, {add(f'codes={unknown}:MEANING')}."
    )
