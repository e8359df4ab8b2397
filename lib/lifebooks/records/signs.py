"""Signs that records are less exact than they look."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import bdtr, bdtrc

from lifebooks.records.spells import Period, Spells, counted_in, first_days

_RARE = 0.005  # a chance, for the worst of many looks
_A_LIGHT_SEASON, _BEYOND_A_SEASON = 0.92, 0.8
_MONTHS_COMPARED = 36


@dataclass(frozen=True)
class Shortfall:
    """A run of months at one end of the study, and the deaths due at its neighbours' ratio."""

    months: int
    deaths: float
    due: float


def by_birthday(spells: Spells) -> pd.Series:
    """Lives by the day of the year, labelled as in a leap year."""
    born = spells.latest().born
    month = counted_in("M", born)
    in_2000 = first_days("M", 12 * 30 + month % 12) + born - first_days("M", month)
    counts = np.bincount(in_2000 - first_days("Y", 30), minlength=366)
    return pd.Series(counts, pd.date_range("2000-01-01", periods=366))


def heaps(counts: pd.Series) -> pd.Series:
    """The birthdays that are at least twice as common as they should be, and not by chance."""
    lives = int(counts.sum())
    chance = bdtrc(counts.to_numpy() - 1, lives, 1 / 365) * 366
    return counts[(counts > 2 * lives / 365) & (chance < _RARE)].sort_values(ascending=False)


def by_month(spells: Spells, period: Period, expected: pd.Series) -> pd.DataFrame:
    """Deaths, and each year's `expected` deaths shared among its months by the days lived."""
    days = np.arange(period.first, period.after)

    def each_day(events: np.ndarray) -> np.ndarray:
        within = np.clip(events, period.first, period.after) - period.first
        return np.bincount(within, minlength=len(days) + 1)[:-1]

    daily = pd.DataFrame(
        {
            "deaths": each_day(spells.exit[spells.deaths_in(period)]),
            "lives": np.cumsum(each_day(spells.entry) - each_day(spells.exit)),
            "year": counted_in("Y", days) + 1970,
        }
    )
    share = daily["lives"] / daily.groupby("year")["lives"].transform("sum")
    daily["expected"] = (share * daily["year"].map(expected)).fillna(0)
    months = days.astype("M8[D]").astype("M8[M]").astype("M8[s]")
    return daily.groupby(months)[["deaths", "expected"]].sum()


def short_at_the_end(monthly: pd.DataFrame) -> Shortfall | None:
    """The last months, if they fall a fifth short of the three years before, and not by chance."""
    deaths, expected = (np.r_[0, monthly[name][::-1].cumsum()] for name in ("deaths", "expected"))
    last = np.arange(1, len(monthly) + 1 - min(12, (len(monthly) + 1) // 2))
    reach = np.minimum(last + _MONTHS_COMPARED, len(monthly))
    before = expected[reach] - expected[last]
    last, reach, before = (each[before > 0] for each in (last, reach, before))
    due = expected[last] * (deaths[reach] - deaths[last]) / before
    in_summer = _A_LIGHT_SEASON * expected[last]
    chance = bdtr(deaths[last], deaths[reach].astype(np.int64), in_summer / (in_summer + before))
    chance = np.where(deaths[last] < _BEYOND_A_SEASON * due, chance, 1)
    if not (chance < _RARE).any():
        return None
    worst = max(np.flatnonzero(chance == chance.min()))
    # The plainest run may stop inside the shortfall, so it takes in the short months beside it.
    ratio = due[worst] / expected[last[worst]]
    is_short = np.diff(deaths) < _BEYOND_A_SEASON * ratio * np.diff(expected)
    while worst + 1 < len(last) and is_short[last[worst]]:
        worst += 1
    return Shortfall(int(last[worst]), deaths[last[worst]], due[worst])


def twin_deaths(spells: Spells, period: Period) -> int:
    """Deaths that share another's sex and both dates, if there are more than chance would give."""
    dead = spells.where(spells.deaths_in(period))
    rows = pd.DataFrame({"sex": dead.classes["sex"], "born": dead.born, "exit": dead.exit})

    def pairs(*columns: str) -> float:
        sizes = rows.groupby(list(columns), observed=True).size()
        return float((sizes * (sizes - 1)).sum() / 2)

    by_chance = pairs("sex", "born") * pairs("exit") / max(len(rows) * (len(rows) - 1) / 2, 1)
    twins = int(rows.duplicated().sum())
    return twins if twins > max(3 * by_chance + 2, 0.01 * len(rows)) else 0
