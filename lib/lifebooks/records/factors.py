"""A Poisson model of deaths by class, with the table's expected deaths as its offset."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from lifebooks.core.risk_measures import Z_95
from lifebooks.core.shown import Shown

LEVEL = ("all", "reference class")
SLOPES = {"age slope": "age", "year slope": "year"}
_NO_CHANCE = 10  # deaths due, of which none happens once in 20,000 times
_RUNAWAY_ERROR = 30  # in a logarithm


@dataclass(frozen=True, eq=False, repr=False)
class Factors(Shown):
    """`effects` has a row for each factor and value, and first the reference class's own A/E.

    The `role` of a value is `reference`, `fitted`, `no deaths`, or `aliased` where other factors
    already fix who has it. The last two have no effect. `tests` gives what dropping each factor,
    or adding a slope, does to the deviance. `with_slopes` are the effects beside both slopes.
    """

    effects: pd.DataFrame
    tests: pd.DataFrame
    with_slopes: pd.Series
    converged: bool

    @property
    def revealing(self) -> pd.Index:
        """Values with no deaths where many were due, as when a column is cleared at death."""
        effects = self.effects
        due = effects["expected"] * effects.at[LEVEL, "deaths"] / effects.at[LEVEL, "expected"]
        return effects.index[(effects["deaths"] == 0) & (due > _NO_CHANCE)]

    @property
    def can_rate(self) -> bool:
        return self.converged and self.revealing.empty

    def rating(self, classes: pd.DataFrame) -> pd.Series:
        """The product of each row's effects. A value that has none counts as the reference."""
        effect = self.effects["effect"]
        rating = pd.Series(effect[LEVEL], classes.index)
        for factor in effect.index.unique(0)[1:]:
            rating *= classes[factor].astype(str).map(effect[factor]).fillna(1)
        return rating

    def to_frame(self) -> pd.DataFrame:
        return self.effects


def fit_factors(cells: pd.DataFrame, factors: Sequence[str]) -> Factors | None:
    """Each factor's reference is its value with most deaths. None if nobody died."""
    keys = [*factors, "age", "year"]
    rows = cells.groupby(keys, observed=True)[["deaths", "expected"]].sum().reset_index()
    deaths = {(f, str(v)): d for f in factors for v, d in _total_by(rows, f).items()}
    expected = {(f, str(v)): e for f in factors for v, e in _total_by(rows, f, "expected").items()}
    expected[LEVEL] = rows["expected"].sum()
    references = {(f, str(_total_by(rows, f).idxmax())) for f in factors}
    # The likeliest effect of a value with no deaths is zero, which takes its cells out of the fit.
    for factor in factors:
        rows = rows[rows.groupby(factor, observed=True)["deaths"].transform("sum") > 0]
    if not rows["deaths"].sum() or not rows["expected"].sum():
        return None
    # A death on a birthday or on 1 January can open a cell with no exposure, and so no logarithm.
    rows = rows.assign(expected=rows["expected"].clip(lower=1e-12))
    classes = rows.groupby(list(factors), observed=True)[["deaths", "expected"]].sum().reset_index()
    candidates = [each for each in deaths if deaths[each] and each not in references]
    terms = _independent(classes, [LEVEL, *candidates])
    fit = _fit(classes, terms)

    effects = pd.DataFrame({"deaths": {LEVEL: rows["deaths"].sum()} | deaths, "role": "aliased"})
    effects["expected"] = pd.Series(expected)
    effects.loc[effects["deaths"] == 0, "role"] = "no deaths"
    effects.loc[list(references), ["role", "effect"]] = "reference", 1.0
    effects.loc[terms, "role"] = "fitted"
    for name, shift in {"effect": 0, "low": -Z_95, "high": Z_95}.items():
        effects.loc[terms, name] = np.exp(np.minimum(fit.params + shift * fit.bse, 700))
    effects.loc[terms, "standard_error"] = fit.bse

    tests = {}
    for factor in factors:
        others = [LEVEL, *(each for each in candidates if each[0] != factor)]
        without = _independent(classes, others)
        tests[factor] = _test(_fit(classes, without), fit, len(terms) - len(without))
    slopes: list[str] = []
    plain = _fit(rows, terms)
    for label, name in SLOPES.items():
        if len(_independent(rows, [*terms, *slopes, name])) > len(terms) + len(slopes):
            slopes.append(name)
            tests[label] = _test(plain, _fit(rows, [*terms, name]), 1)
    sloped = np.exp(_fit(rows, [*terms, *slopes]).params[: len(terms)])
    return Factors(
        effects,
        pd.DataFrame(tests, ["deviance", "degrees_of_freedom", "p_value"]).T,
        pd.Series(sloped, pd.MultiIndex.from_tuples(terms)),
        bool(fit.converged and fit.bse.max() < _RUNAWAY_ERROR),
    )


def _total_by(rows: pd.DataFrame, factor: str, measure: str = "deaths") -> pd.Series:
    return rows.groupby(factor, observed=True)[measure].sum()


def _design(rows: pd.DataFrame, terms: Sequence[Any]) -> np.ndarray:
    """A term is the level, a factor with one of its values, or the name of a slope."""

    def column(term: Any) -> Any:
        if term == LEVEL:
            return np.ones(len(rows))
        if isinstance(term, str):
            return (rows[term] - np.average(rows[term], weights=rows["expected"])) / 10
        values = rows[term[0]].astype("category").cat
        return (values.categories.astype(str) == term[1])[values.codes]

    return np.column_stack([column(term) for term in terms]).astype(np.float64)


def _independent(rows: pd.DataFrame, terms: Sequence[Any]) -> list[Any]:
    """The terms that earlier ones do not already make."""
    design = _design(rows, terms)
    products = design.T @ design
    kept: list[int] = []
    for place in range(len(terms)):
        tried = [*kept, place]
        if np.linalg.matrix_rank(products[np.ix_(tried, tried)], 1e-7, hermitian=True) == len(
            tried
        ):
            kept = tried
    return [terms[place] for place in kept]


def _fit(rows: pd.DataFrame, terms: Sequence[Any]) -> Any:
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM

    offset = np.log(rows["expected"].to_numpy())
    with warnings.catch_warnings():  # of a perfect fit, as when each class has its own term
        warnings.simplefilter("ignore")
        model = GLM(rows["deaths"].to_numpy(), _design(rows, terms), Poisson(), offset=offset)
        start = np.zeros(len(terms))
        start[0] = np.log(rows["deaths"].sum() / rows["expected"].sum())
        return model.fit(start, tol=1e-10, tol_criterion="params", maxiter=60)


def _test(smaller: Any, larger: Any, freedom: int) -> tuple[float, int, float]:
    fall = max(smaller.deviance - larger.deviance, 0.0)
    return fall, freedom, chdtrc(freedom, fall) if freedom else np.nan
