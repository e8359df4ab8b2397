"""What workbook 00 takes where a parameter is `auto`."""

import datetime
from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from lifebooks.basis.basis import Basis
from lifebooks.basis.defaults import EXPERIENCE_STUDY
from lifebooks.basis.statement import Statement
from lifebooks.inputs import journal
from lifebooks.inputs.portfolios.spells import Histories, read_histories
from lifebooks.records import synthetic
from lifebooks.records.ratios import banded, even_edges
from lifebooks.records.spells import Period, Spells, date_of, day_of


def is_sample(p: SimpleNamespace) -> bool:
    return bool(p.records.location == synthetic.SAMPLE)


def histories(p: SimpleNamespace) -> Histories:
    by = p.by or (synthetic.BY if is_sample(p) else ())
    leave_out = p.bad_records == "leave_out"
    deaths, others = p.death_reasons or (), p.other_reasons or ()
    return read_histories(p.records, by, deaths, leave_out, p.study_end, others)


def period(p: SimpleNamespace, found: Histories) -> Period:
    """From the first entry to the last date that has passed."""
    if is_sample(p):
        return Period(p.study_start or synthetic.START, p.study_end or synthetic.END)
    dates = np.r_[found.spells.entry, found.spells.exit]
    last = dates[dates <= day_of(datetime.date.today())].max(initial=dates.min())
    return Period(p.study_start or date_of(dates.min()), p.study_end or date_of(last))


def spells(p: SimpleNamespace, found: Histories, study: Period) -> Spells:
    """Every spell, with its band of amount unless the file's own is named in `by`."""
    every = found.spells
    if not found.has_amounts or "amount_band" in every.classes:
        return every
    edges = p.amount_bands or (synthetic.EDGES if is_sample(p) else even_edges(every, study))
    return every.classed(amount_band=banded(every.amount, edges))


def basis(p: SimpleNamespace, lives: Spells, study: Period) -> Basis:
    """Valued at the study's end, or when the tables start, if that is later."""
    stated, sexes = Statement.of(p, lives=p.records), lives.classes["sex"].unique()
    if not stated.valuation.is_chosen:
        with journal.apart():
            tables = stated.read(EXPERIENCE_STUDY, sexes).tables.values()
        starts = [datetime.date(each.first_year, 1, 1) for each in tables if each.first_year]
        stated = replace(stated, valuation_date=max([study.end, *starts]))
    return stated.read(EXPERIENCE_STUDY, sexes)
