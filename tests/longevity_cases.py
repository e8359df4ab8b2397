"""Small longevity cases, and the plain life-by-life calculations that the fast ones must match."""

import numpy as np

from lifebooks import Curve, LifeTable
from lifebooks.capital.annuitants import Annuitants
from lifebooks.capital.liabilities import Liabilities
from lifebooks.mortality.population import Population

CURVE = Curve(np.array([1.0, 10.0, 30.0]), np.array([-0.005, 0.02, 0.035]))
YEAR = 2025


def tables():
    """Dynamic, and with different first and last ages."""
    male = LifeTable(3e-5 * np.exp(0.098 * np.arange(40, 106)), 40)
    female = LifeTable(1e-5 * np.exp(0.102 * np.arange(30, 111)), 30)
    return male.improved(0.015, 2020), female.improved(0.01, 2020)


def portfolio(count, seed=0):
    rng = np.random.default_rng(seed)
    return Annuitants(
        id=np.arange(count).astype(str).astype(object),
        female=rng.random(count) < 0.5,
        age=rng.integers(55, 106, count),
        amount=rng.lognormal(7, 0.7, count),
        escalation=rng.choice([-0.01, 0, 0.03], count),
        guarantee=rng.choice([0, 0, 1, 5, 12], count),
        spouse_female=rng.random(count) < 0.5,
        spouse_age=rng.integers(50, 100, count),
        spouse_share=rng.choice([0, 0.5, 1], count),
    )


def liabilities(count, seed=0):
    return Liabilities.of(portfolio(count, seed), *tables(), CURVE, YEAR)


def history(seed=0, years=31):
    """Men and women aged 60-99, whose rates take a common and a separate step each year."""
    rng = np.random.default_rng(seed)
    ages, common = np.arange(60, 100), rng.normal(-0.015, 0.02, years)
    made = []
    for level in (3e-5, 2e-5):
        steps = common + rng.normal(0, 0.01, (len(ages), years))
        rates = level * np.exp(0.095 * ages[:, None] + steps.cumsum(axis=1))
        exposure = np.full(rates.shape, 1e5)
        made.append(Population(ages, 1980 + np.arange(years), rates * exposure, exposure))
    return made


def survival(book, female, age, stress=lambda female, age, t, q: q):
    """One life's chance of seeing each payment date. `stress` changes any q that is under 1."""
    alive = [1.0]
    for t, q in enumerate(book.tables[int(female)].rates(age, book.year, book.years - 1)):
        alive.append(alive[-1] * (1 - (q if q == 1 else min(1, stress(female, age + t, t, q)))))
    return np.array(alive)


def survivals(book, *stress):
    """The annuitants' curves and their spouses', a row for each annuity."""
    lives = book.lives
    couples = ((lives.female, lives.age), (lives.spouse_female, lives.spouse_age))
    return [
        np.array([survival(book, *life, *stress) for life in zip(*each, strict=True)])
        for each in couples
    ]


def payments(book, own, spouse):
    """By time, given each life's chance of being alive then, or whether it is."""
    lives, times = book.lives, np.arange(book.years)
    share = own + lives.spouse_share[:, None] * (1 - own) * spouse
    due = lives.amount[:, None] * (1 + lives.escalation[:, None]) ** times
    return (due * np.where(times < lives.guarantee[:, None], 1, share)).sum(axis=-2)
