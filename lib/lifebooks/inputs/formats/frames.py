"""A DataFrame or a Parquet file, as the sheet that it would be if saved with its header."""

import io
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from lifebooks.errors import InputError
from lifebooks.inputs import journal
from lifebooks.inputs.formats.grid import Cells, as_numpy
from lifebooks.source import Source


def parquet_frame(content: bytes, source: Source, most_rows: int) -> pd.DataFrame:
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(io.BytesIO(content))
        groups = (file.metadata.row_group(each) for each in range(file.num_row_groups))
        if file.metadata.num_rows > most_rows:
            raise InputError(f"{source.name} has more than the limit of {most_rows:,} rows.")
        if sum(group.total_byte_size for group in groups) > journal.MAX_BYTES:
            limit = journal.MAX_BYTES // 10**6
            raise InputError(f"{source.name} unpacks to more than the limit of {limit} MB.")
        return file.read().to_pandas()
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{source.name} is not Parquet that can be read: {error}") from None


def frame_columns(given: pd.DataFrame | pd.Series) -> list[Cells]:
    """The index comes first, unless it only numbers the rows."""
    frame = pd.DataFrame(given)
    depth = frame.columns.nlevels
    labelled = [(name if depth > 1 else (name,), values) for name, values in frame.items()]
    if frame.index.names != [None] or not frame.index.equals(pd.RangeIndex(len(frame))):
        levels = map(frame.index.get_level_values, range(frame.index.nlevels))
        labelled[:0] = [((*[""] * (depth - 1), each.name or ""), each) for each in levels]
    if axes := [str(name) for name in frame.columns.names if name]:  # as a title
        titles = [", ".join(axes), *[""] * (len(labelled) - 1)]
        labelled = [((t, *labels), v) for t, (labels, v) in zip(titles, labelled, strict=True)]
    return [Cells.joined([Cells.of(labels), _cells(values)]) for labels, values in labelled]


def _cells(values: Any) -> Cells:
    try:
        array = pa.array(values, from_pandas=True)
        array = array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
        array = array.dictionary_decode() if pa.types.is_dictionary(array.type) else array
        text = pc.cast(array, pa.string())
    except pa.ArrowException:  # values of several types
        return Cells.of(pd.Series(values, dtype=object).where(pd.notna(values), "").tolist())
    kinds = (pa.types.is_floating, pa.types.is_integer, pa.types.is_decimal)
    # By way of the text, a 32-bit 0.03 stays 0.03.
    is_numeric = any(is_kind(array.type) for is_kind in kinds)
    stored = as_numpy(pc.cast(text, pa.float64())) if is_numeric else np.full(len(text), np.nan)
    return Cells(Cells.of_text(text.fill_null("")).text, stored)


def fingerprint(columns: list[Cells]) -> bytes:
    """Bytes that change if any cell does, for the audit trail's hash."""
    whole = (pa.LargeListArray.from_arrays([0, len(each)], each.text) for each in columns)
    return "\x1e".join(pc.binary_join(each, "\x1f")[0].as_py() for each in whole).encode()
