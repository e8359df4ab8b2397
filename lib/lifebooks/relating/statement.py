"""Reading workbook 03's tables, curve and date, with the paper's for those that were not given."""

from dataclasses import replace
from typing import Any

from lifebooks.basis.valuation import Valuation
from lifebooks.core import Curve, LifeTable
from lifebooks.inputs import read_curve
from lifebooks.mortality.experience import Experience
from lifebooks.relating.reserves import Reserving
from lifebooks.relating.standard import matched, table_for
from lifebooks.source import Reference, Source

REFERENCE = "sample:portugal_population_table.csv"
PROJECTION = "sample:portugal_projected_table.csv"
STATIC_TABLE = "soa:32006"
INTEREST = 0.045


def read_reserving(p: Any, experience: Experience) -> Reserving:
    """From the workbook's checked parameters `p`."""

    # The relation is applied to one projection, so the reference is not split by sex either.
    def read(source: Reference) -> LifeTable:
        return table_for(source, experience.sex, p.sex)

    source = p.reference or Source(REFERENCE)
    population = read(source)
    reference = matched(population, experience, "reference")
    has_own_projection = p.projection is not None and not p.projection.is_sample
    if p.reference is None and (has_own_projection or not p.experience.is_sample):
        text = "The reference is the sample: Portugal in 2006-2012. Set reference to use another."
        reference = replace(reference, warnings=[text, *reference.warnings])

    if p.projection or source.is_sample:
        projection = read(p.projection or PROJECTION)
        start = projection.first_year
    else:
        projection, start = population, reference.year
    static = read(p.static_table or STATIC_TABLE)
    guess = max((year for year in (start, static.first_year) if year), default=None)
    valuation = Valuation.of(p.valuation_date, p.valuation_year).or_guess(guess)
    curve = read_curve(INTEREST if p.curve is None else p.curve).shifted(p.curve_shift)
    defaults = _defaults(p, valuation, curve)
    return Reserving(
        experience,
        population,
        reference,
        projection,
        static,
        curve,
        valuation,
        p.table_closure,
        defaults,
    )


def _defaults(p: Any, valuation: Valuation, curve: Curve) -> frozenset[str]:
    """What nobody chose. The paper's choices are the right ones for the paper's data."""
    own_lives = not p.experience.is_sample
    own_tables = any(each and not each.is_sample for each in (p.reference, p.projection))
    unchosen = {
        "static_table": p.static_table is None and own_lives,
        "curve": own_lives and (p.curve is None or curve.source.startswith("sample:synthetic")),
        "valuation_date": not valuation.is_chosen and (own_lives or own_tables),
    }
    return frozenset(name for name, holds in unchosen.items() if holds)
