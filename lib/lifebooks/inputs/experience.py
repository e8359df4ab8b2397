"""A portfolio's experience: deaths and exposures by age."""

import numpy as np
import pandas as pd

from lifebooks.core import Floats
from lifebooks.errors import InputError, listed
from lifebooks.inputs.columns import Column
from lifebooks.inputs.formats.grid import pointer
from lifebooks.inputs.meanings.options import add
from lifebooks.inputs.meanings.words import says
from lifebooks.inputs.records import Records, read_records
from lifebooks.inputs.surface import AGE, SEX, YEAR, choose_sex, refuse_grouped
from lifebooks.mortality.experience import Experience
from lifebooks.source import Reference, Source

COUNTS = (Column("deaths", "amount"), Column("exposure", "amount"))
AMOUNTS = ("deaths_amount", "exposure_amount", "exposure_amount_squared")


def exposure_in_header(records: Records) -> str | None:
    if "initial_exposure" in records.block.others.values():  # as workbook 00 writes it
        return "central"
    header = records.block.headers["exposure"]
    return next((kind for kind in ("initial", "central") if says(header, kind)), None)


def _doubt_overlaps(records: Records) -> None:
    """Rows of one age are added up, which is wrong if they count the same deaths twice."""
    block, frame = records.block, records.frame
    is_open = block.cells["age"].match(r".*(\+|over|plus)")[frame.index]
    last = frame.groupby(["year", "sex"], dropna=False)["age"].transform("max")
    cause = "it is an open group below older ages, so counts them again. Leave it out with #rows."
    records.refuse(is_open & (frame["age"] < last), "age", cause)
    keys = frame[["age", "year", "sex"]]
    cells = len(keys.drop_duplicates())
    for place, label in block.others.items() if cells < len(keys) else ():
        parts = block.sheet.columns[place].take(records.rows - 1)
        counts, name = parts.counts(), pointer(label, place)
        splits = len(keys.assign(part=parts.distinct[1]).drop_duplicates()) > cells
        if splits and place not in block.settled and len(counts) <= len(keys) / 2:
            records.reading.warn(
                f"{records.place}: rows were added up across '{label}' ({listed(counts, 5)}). If "
                f"those overlap, choose among them with #keep. If not, {add(f'ignore={name}')}."
            )


def _in_lumps(records: Records, initial: bool) -> tuple[pd.DataFrame, Floats]:
    """The rows, counted in each age's Σ amount² × exposure over Σ amount × exposure."""
    if missing := [name for name in AMOUNTS if name not in records.given]:
        raise InputError(
            f"{records.place} has no column {' or '.join(missing)}, so cannot be weighed by "
            "amounts. Workbook 00 writes them, from records that have an amount."
        )
    if initial:
        raise InputError(f"{records.place}: by amounts, the exposure must be central.")
    frame = records.frame
    for name in AMOUNTS:
        records.refuse(frame[name].isna(), name, "the cell is blank.")
    weighted, squared = frame["exposure_amount"], frame["exposure_amount_squared"]
    records.refuse(
        squared * frame["exposure"] < 0.99 * weighted**2,
        "exposure_amount_squared",
        "it is too small to be the sum of each life's exposure times its amount squared.",
    )
    if not weighted.any():
        raise InputError(f"{records.place}: every exposure_amount is zero.")
    lumps = squared.groupby(frame["age"]).sum() / weighted.groupby(frame["age"]).sum()
    lumps = lumps.fillna(squared.sum() / weighted.sum())
    size = frame["age"].map(lumps)
    counted = frame.assign(deaths=frame["deaths_amount"] / size, exposure=weighted / size)
    return counted, lumps.to_numpy()


def read_experience(
    reference: Reference,
    initial: bool | None = False,
    sex: str | None = None,
    years: tuple[int, int] | None = None,
    by_amounts: bool = False,
) -> Experience:
    """`age, deaths, exposure`, added up over years and sexes unless some are chosen.

    A header that calls the exposure initial or central is believed over `initial`. If that is
    None too, it is taken as central, with a warning. `by_amounts` reads the `AMOUNTS` too.
    """
    source = Source.of(reference)
    amounts = [Column(name, "number", False, low=0, high=1e30) for name in AMOUNTS if by_amounts]
    records = read_records(source, [AGE, *COUNTS, YEAR, SEX, *amounts], options=["sex"])
    if stated := exposure_in_header(records):
        text = f"The exposure of {source.name} is taken as {stated}, as its header says."
        if initial in (None, stated == "initial"):
            records.reading.notes.append(text)
        else:
            records.reading.warn(f"{text} If it is not, change the header.")
        initial = stated == "initial"
    elif initial is None:
        records.reading.warn(
            "The exposure was taken as central. If it is initial, set exposure_type."
        )
    sex = source.options.get("sex", sex)
    for name, chosen in (("sex", sex not in (None, "total")), ("year", years)):
        if chosen and name not in records.given:
            raise InputError(
                f"{source.name} has no column {name} to choose from. Leave that choice out, and "
                "pick the part that you want with #rows or #columns."
            )
    records = choose_sex(records, sex, add_up=True)
    _doubt_overlaps(records)
    frame = records.frame
    if years:
        records.refuse(records.frame["year"].isna(), "year", "the cell is blank.")
        held = int(frame["year"].min()), int(frame["year"].max())
        if years[0] < held[0] or years[1] > held[1] or not frame["year"].between(*years).any():
            raise InputError(
                f"Parameter years: {years[0]}-{years[1]} is not within the years of "
                f"{source.name}, {held[0]}-{held[1]}."
            )
        frame = frame[frame["year"].between(*years)]
        records.reading.notes.append(f"Only the {len(frame):,} rows of those years were used.")
    lumps = None
    if by_amounts:
        frame, lumps = _in_lumps(
            records.where(records.frame.index.isin(frame.index)), bool(initial)
        )
    totals = frame.groupby("age")[["deaths", "exposure"]].sum()
    ages = totals.index.to_numpy()
    refuse_grouped(ages, "age", records.place)
    if len(totals) < len(frame):
        records.reading.notes.append("Rows of the same age were added up.")
    empty = np.setdiff1d(np.arange(ages[0], ages[-1] + 1), ages[totals["exposure"] > 0])
    if len(empty):
        records.reading.notes.append(f"No exposure, so no weight, at age {listed(empty)}.")
    deaths, exposure = totals.to_numpy(dtype=float).T
    cells = frame[["age", "deaths", "exposure"]].assign(
        year=frame["year"].astype(float) if "year" in records.given else np.nan,
        sex=frame["sex"].astype(str) if "sex" in records.given else "total",
    )
    return Experience(ages, deaths, exposure, bool(initial), str(source), cells, lumps)
