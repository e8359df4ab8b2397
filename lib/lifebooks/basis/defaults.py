"""Each workbook's basis for whatever its user leaves out: that of its paper or its sample."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from lifebooks.basis.improvement import Tabulated


@dataclass(frozen=True)
class Defaults:
    """`scale`, `improvement` and `table_year` go with these tables, and never with a user's."""

    name: str
    table_male: str | None = None
    table_female: str | None = None
    scale: float = 1.0
    improvement: Tabulated | Literal["converging"] | None = None
    table_year: int | None = None
    valuation_year: int | None = None
    curve: str | float | None = None
    curve_name: str | None = None


NO_DEFAULTS = Defaults("no defaults")

WORKERS_COMPENSATION = Defaults(
    "the Portuguese sample's basis",
    table_male="soa:32006",
    table_female="soa:32006",
    curve="sample:synthetic_swap_curve.csv",
)

UK_ANNUITANTS = Defaults(
    "the paper's UK basis of 2010",
    table_male="soa:2338",
    table_female="soa:2344",
    scale=0.9,
    improvement="converging",
    table_year=2000,
    valuation_year=2011,
    curve="sample:gbp_qis5_spot_2009.csv#columns=spot: spot with illiquidity premium",
    curve_name="GBP at the end of 2009, with the illiquidity premium",
)
UK_RISK_FREE = Defaults(
    UK_ANNUITANTS.name,
    curve="sample:gbp_qis5_spot_2009.csv#columns=spot: spot",
    curve_name="GBP at the end of 2009, without the illiquidity premium",
)

_FADING_AGES = np.arange(85, 111)
INJURY_CLAIMS = Defaults(
    "the English sample's basis",
    table_male="soa:1606",
    table_female="soa:1605",
    improvement=Tabulated(
        np.interp(_FADING_AGES, [85, 110], [0.015, 0])[:, None],
        _FADING_AGES,
        None,
        "1.5% a year to age 85, fading to none at 110",
    ),
    table_year=2001,
    valuation_year=2025,
    curve=0.03,
)
EXPERIENCE_STUDY = replace(INJURY_CLAIMS, name="the synthetic insurer's basis", valuation_year=None)
FRENCH_CLAIMS = Defaults("the paper's French basis", "soa:32003", "soa:32003", curve=0.03)
