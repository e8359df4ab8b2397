"""Synthetic policy records, and their exposure counted one day at a time."""

from collections import Counter, defaultdict
from datetime import date, timedelta

import numpy as np
import pandas as pd

from lifebooks.inputs.portfolios.spells import read_histories
from lifebooks.records.exposure import MEASURES, expose
from lifebooks.records.spells import Period

HEADER = "id,sex,date_of_birth,entry_date,exit_date,exit_reason,amount\n"
DAY = timedelta(days=1)
_AWKWARD = [(2, 28), (2, 29), (3, 1), (12, 31), (1, 1), (1, 31), (7, 1)]


def awkward_lives(count, seed):
    """Half of all their dates are leap days, month ends or the ends of a year."""
    rng = np.random.default_rng(seed)

    def day(first, last):
        year = int(rng.integers(first, last + 1))
        month, number = _AWKWARD[rng.integers(len(_AWKWARD))]
        if rng.random() < 0.5:
            return date(year, 1, 1) + DAY * int(rng.integers(365))
        return date(year, month, 1) + DAY * (number - 1)

    rows = []
    for number in range(count):
        entry, exit = sorted([day(2018, 2021), day(2019, 2022)])
        reason = rng.choice(["death", "death", "lapse", ""])
        born, sex, amount = day(1936, 1944), rng.choice(["M", "F"]), int(rng.integers(1, 9000))
        rows.append([f"L{number}", sex, born, entry, exit if reason else "", reason, amount])
    return pd.DataFrame(rows, columns=HEADER.strip().split(","))


def day_by_day(lives, start, end):
    cells = defaultdict(Counter)
    for life in lives.itertuples():
        born, amount = life.date_of_birth, life.amount

        def birthday(age, born=born):
            return date(born.year + age, born.month, 1) + DAY * (born.day - 1)

        day = max(life.entry_date, start)
        while day <= min(life.exit_date or end, end):
            age = day.year - born.year - (day < birthday(day.year - born.year))
            cell = cells[{"M": "male", "F": "female"}[life.sex], age, day.year]
            share = 1 / (birthday(age + 1) - birthday(age)).days
            if day != life.exit_date:
                cell.update(exposure=share, exposure_amount=share * amount)
                cell.update(initial_exposure=share, initial_exposure_amount=share * amount)
                cell.update(exposure_amount_squared=share * amount**2)
            elif life.exit_reason == "death":
                rest = share * (birthday(age + 1) - day).days
                cell.update(deaths=1, deaths_amount=amount)
                cell.update(initial_exposure=rest, initial_exposure_amount=rest * amount)
            day += DAY
    rows = {key: [cell[name] for name in MEASURES] for key, cell in cells.items() if cell}
    return pd.DataFrame(rows, MEASURES).T.sort_index()


def cells_of(lives, start, end, ages=None):
    spells = read_histories(lives.astype(str)).spells.at_ages(ages)
    cells = expose(spells, Period(start, end)).astype({"sex": str})
    return cells.set_index(["sex", "age", "year"]).sort_index()
