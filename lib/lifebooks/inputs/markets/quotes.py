"""A file of swap or zero-coupon quotes, or an EIOPA workbook in their place."""

from dataclasses import dataclass

import numpy as np

from lifebooks import kinds
from lifebooks.core import Bools, Curve
from lifebooks.curves.quotes import SPEED, SWEDISH_SPEED, Quotes, Rules
from lifebooks.errors import InputError, in_runs
from lifebooks.inputs import curves
from lifebooks.inputs.block import Block, cut_block, on_one_sheet
from lifebooks.inputs.cells import Numbers
from lifebooks.inputs.columns import Column
from lifebooks.inputs.layouts import terms
from lifebooks.inputs.layouts.header import find_header
from lifebooks.inputs.meanings.options import add, option
from lifebooks.inputs.meanings.words import fold, says, times_a_year
from lifebooks.inputs.records import Records, add_facts, typed
from lifebooks.inputs.sheets import Document
from lifebooks.inputs.surface import advice_to_keep
from lifebooks.source import Reference

_RATES = (
    *("rate before cra", "quote", "swap", "swap rate", "par rate", "mid", "mid rate", "yield"),
    *("spot", "spot rate", "zero rate", "zero coupon rate"),
)
COLUMNS = (
    Column("term", "number", synonyms=("laufzeit", "maturite"), low=0, high=150),
    Column("rate", "rate", synonyms=_RATES),
    Column("weight", "share", False, 0.0, ("weights", "llfr weight"), quiet=True),
)
_TITLES = ("Coupon_freq", "LLP", "Convergence", "UFR", "alpha", "CRA", "VA")


@dataclass(frozen=True, eq=False)
class Published:
    """EIOPA's own `curve`, and what its workbook says of it."""

    curve: Curve
    alpha: float
    rules: Rules
    credit_adjustment: float
    coupons_per_year: int


def read_quotes(
    reference: Reference, coupons_per_year: int | None = 1
) -> tuple[Quotes, Published | None]:
    """A workbook's quotes are its basic spot rates, which already have the credit adjustment.

    With `coupons_per_year` at None, the file is checked without saying what kind its rates are.
    """
    document = Document(reference)
    if curves.is_eiopa(document):
        return _from_eiopa(document)
    document.takes("date", "compounding")
    sheet, header = on_one_sheet(document.sheets(), lambda s: find_header(s, COLUMNS), COLUMNS)
    block = terms.in_years(terms.on_the_date(cut_block(sheet, header, COLUMNS)))
    if (unread := ~Numbers.where_possible(block.cells["term"]).filled).any():
        raise InputError(
            f"{sheet.place}: row {in_runs(block.rows[unread])} has no term in years, as 10 or 10Y "
            f"is. To leave it out, {_without(block, unread)}."
        )
    records = typed(block, COLUMNS)
    add_facts(records, COLUMNS)
    frame, source = records.frame, document.source
    records.refuse(frame["term"] == 0, "term", "a quote needs a term above 0.")
    if (repeats := frame["term"].duplicated(keep=False)).any():
        records.refuse(repeats, "term", f"the term repeats.{advice_to_keep(records, ['term'])}")
    if coupons_per_year is not None:
        periods = frame["term"].to_numpy() * coupons_per_year
        broken = np.abs(periods - periods.round()) > 0.01
        records.refuse(
            broken,
            "term",
            f"it is no whole number of coupons, at {coupons_per_year} a year. To leave such short "
            f"quotes out, {_without(block, broken)}.",
        )
        _doubt_the_kind(records, coupons_per_year)
    frame = frame.sort_values("term")
    weights = frame["weight"].to_numpy(float) if "weight" in records.given else None
    if weights is not None and abs(weights.sum() - 1) > 1e-6:
        raise InputError(
            f"{records.place}: the weights add up to {weights.sum():.8g}, and must add up to 1. To "
            f"give one term them all, {add('ignore=' + block.headers['weight'])}."
        )
    rates = curves.compounded_yearly(records, frame["rate"].to_numpy(float))
    day = option(source, "date", kinds.DATE)
    return Quotes(
        frame["term"].to_numpy(float), rates, coupons_per_year or 0, weights, str(source), day
    ), None


def _without(block: Block, rows: Bools) -> str:
    return add("rows=" + in_runs(block.rows[~rows]).replace(" ", ""))


def _doubt_conventions(block: Block, coupons_per_year: int) -> None:
    """What the sheet's titles and other columns say of its swaps."""
    sheet = block.sheet
    unused = (block.unused(place) for place in block.others if place not in block.settled)
    texts = [block.headers["rate"], *sheet.remarks, *(w for each in unused for w in each.words)]
    if day_count := next((text for text in texts if says(text, r"a(ct|ctual)? ?360")), None):
        sheet.reading.warn(
            f"{sheet.place} says '{day_count}', but each year's coupons were taken as the rate "
            "itself. Multiply such rates by 365/360, which adds 4 basis points to a rate of 3%."
        )
    stated = {times_a_year(text): text for text in texts if times_a_year(text)}
    if coupons_per_year and stated and coupons_per_year not in stated:
        sheet.reading.warn(
            f"{sheet.place} says '{next(iter(stated.values()))}', but coupons_per_year is "
            f"{coupons_per_year}. It should be that of the fixed leg."
        )


def _doubt_the_kind(records: Records, coupons_per_year: int) -> None:
    sheet, header = records.block.sheet, records.block.headers["rate"]
    if coupons_per_year and "compounding" in sheet.source.options:
        raise InputError(
            f"{records.place}: compounding is for zero-coupon rates. Set coupons_per_year to 0."
        )
    _doubt_conventions(records.block, coupons_per_year)
    about = " ".join([header, *sheet.remarks])
    if coupons_per_year and says(header, "spot|zero"):
        records.reading.warn(
            f"{records.place}: '{header}' was taken as par swap rates. If they are zero-coupon "
            "rates, set coupons_per_year to 0."
        )
    if not coupons_per_year and says(header, "swap|par") and not says(header, "spot|zero"):
        records.reading.warn(f"{records.place}: '{header}' was taken as zero-coupon rates.")
    if says(about, r"continuous\w*") and "compounding" not in sheet.source.options:
        records.reading.warn(
            f"{records.place} speaks of continuous rates. If they are, set coupons_per_year to 0 "
            f"and {add('compounding=continuous')}."
        )


def _from_eiopa(document: Document) -> tuple[Quotes, Published]:
    if "sheet" in document.source.options:
        raise InputError(
            f"{document.source.name}: an EIOPA workbook is rebuilt from its basic curve, so name "
            "no sheet. Choose with #currency=EUR and #va=true."
        )
    wants_va = kinds.FLAG.parse(document.source.options.get("va", False))
    basic, _ = _eiopa_curve(document, with_va=False)
    curve, stated = _eiopa_curve(document, wants_va)
    last = stated["LLP"]
    rules = Rules(
        ultimate_forward_rate=round(stated["UFR"] / 100, 10),
        credit_adjustment=0.0,
        volatility_adjustment=round(stated["VA"] / 10_000, 10),
        last_liquid_point=last,
        convergence_period=stated["Convergence"],
        first_smoothing_point=last,
        convergence_speed=SWEDISH_SPEED if "Sweden" in basic.source else SPEED,
    )
    liquid = basic.terms <= last
    quotes = Quotes(
        basic.terms[liquid],
        basic.spots[liquid],
        0,
        source=basic.source.split(",")[0],
        date=basic.date,
    )
    credit = round(stated["CRA"] / 10_000, 10)
    return quotes, Published(curve, stated["alpha"], rules, credit, int(stated["Coupon_freq"]))


def _eiopa_curve(document: Document, with_va: bool) -> tuple[Curve, dict[str, float]]:
    records, name, day, column = curves.eiopa(document, with_va)
    sheet = records.block.sheet
    above = sheet.head[: records.rows[0] - 1]
    stated = {}
    for title in _TITLES:
        text = next((row[column] for row in above if fold(title) in map(fold, row[:column])), "")
        if not kinds.is_numeral(text) and title != "VA":
            raise InputError(f"{sheet.place} does not give the {title} of {name}.")
        stated[title] = float(text) if kinds.is_numeral(text) else 0.0
    if with_va and not stated["VA"]:
        records.reading.warn(f"{name} has no volatility adjustment, so is the basic curve.")
    spots = np.asarray(records.frame["spot"])
    return Curve(np.asarray(records.frame["term"]), spots, name, day), stated
