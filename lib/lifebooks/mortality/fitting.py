"""Fitting any model of the Lee-Carter family by Poisson likelihood, and bootstrapping a fit."""

from dataclasses import replace

import numpy as np

from lifebooks.core import Floats
from lifebooks.errors import InputError, listed, suggest
from lifebooks.mortality.cohort_search import search_cohort_trend
from lifebooks.mortality.family import FREE, MODELS, Fit, Model, Terms
from lifebooks.mortality.forecast import forecast
from lifebooks.mortality.newton import Likelihood
from lifebooks.mortality.population import Population
from lifebooks.mortality.runaway import YEARS_JUDGED, stray
from lifebooks.mortality.svd import svd_terms

RIDGE_NOTE = (
    "The likelihood is a ridge: a trend in k(t) can be traded for one in γ with next to no change "
    "in fit, so no peak can be relied on. The fit given is the best whose γ has no linear trend "
    "(Hunt and Villegas, 2015). For a projection, γ has no quadratic trend either."
)


def fit(model: Model | str, population: Population, weights: Floats | None = None) -> Fit:
    """The model, or the preset of that name, on the cells' `weights` (all, unless given)."""
    if isinstance(model, str):
        if model not in MODELS:
            raise InputError(f"There is no model '{model}'. {suggest(model, MODELS)}")
        model = MODELS[model]
    weights, notes = _with_deaths(
        model, population, population.weights() if weights is None else weights
    )
    likelihood = Likelihood(model, population, weights, model.cohort_degree)
    if likelihood.parameters >= np.count_nonzero(weights):
        raise InputError(
            f"{model.title} has {likelihood.parameters} parameters, but only "
            f"{np.count_nonzero(weights)} cells have weight. Widen the ages or the years."
        )
    ridge = False
    if model.least_squares:
        terms, converged, treated = svd_terms(population, weights, model.least_squares == "deaths")
        notes += treated
    elif model.cohort and FREE in model.period and model.cohort_degree == 0:
        level = Likelihood(model, population, weights, model.cohort_degree + 1)
        terms, converged, ridge = search_cohort_trend(likelihood, level, _start(level, population))
        likelihood = level if ridge else likelihood
    else:
        terms, _, converged = likelihood.climb(_start(likelihood, population))
    if not converged:
        notes.append(RIDGE_NOTE if ridge else "The fit did not converge. Do not rely on it.")
    terms = _identified(terms, likelihood)
    return Fit(
        model, population, weights, terms, likelihood.parameters, converged, ridge, tuple(notes)
    )


def projectable(fitted: Fit) -> Fit:
    """The fit to project. Where a trend in γ offsets one in k(t), it is a refit with none in γ.

    The two trends cancel in the past, but are extended apart, and expectations of life then go
    wrong by years. That happens on a ridge, and at a peak whose projection strays. With only its
    slope held γ bends instead, so the refit has no quadratic trend either.
    """
    model, population, weights = fitted.model, fitted.population, fitted.weights
    if fitted.ridge:
        return fit(replace(model, cohort_degree=2), population, weights)
    if not (fitted.converged and model.cohort and FREE in model.period and model.cohort_degree < 2):
        return fitted
    lee_carter = fit("lc", population, weights)
    gap = stray(forecast(fitted, YEARS_JUDGED), lee_carter)
    if not gap.is_doubtful or (gap.is_young and not gap.runs_away):
        return fitted
    steady = fit(replace(model, cohort_degree=2), population, weights)
    if steady.converged and stray(forecast(steady, YEARS_JUDGED), lee_carter).rank >= gap.rank:
        return fitted
    note = (
        f"The best fit cannot be projected: {gap}. The projection is from a refit whose γ has no "
        "linear or quadratic trend."
    )
    return replace(steady, notes=(*steady.notes, note))


def _with_deaths(model: Model, population: Population, weights: Floats) -> tuple[Floats, list[str]]:
    """Where a parameter of its own has no deaths at all, its estimate would be minus infinity."""
    rows, columns = np.arange(len(weights))[:, None], np.arange(weights.shape[1])[None]
    groups = {"year": (population.years, columns)}
    if model.static_age:
        groups["age"] = (population.ages, rows)
    if model.cohort:
        groups["year of birth"] = (population.cohorts, population.cohort_of)
    notes = []
    for name, (labels, group) in groups.items() if population.deaths.min() == 0 else ():
        cells = np.broadcast_to(group, weights.shape)
        totals = (
            np.bincount(cells.ravel(), w.ravel()) for w in (weights, weights * population.deaths)
        )
        deathless = (next(totals) > 0) & (next(totals) == 0)
        if deathless.any():
            weights = np.where(deathless[cells], 0.0, weights)
            notes.append(f"No deaths at all, so no weight, for {name} {listed(labels[deathless])}.")
    if min(weights.any(axis=0).sum(), weights.any(axis=1).sum()) < 4:
        raise InputError(f"{population.source}: a fit needs deaths in four ages and four years.")
    return weights, notes


def _start(likelihood: Likelihood, population: Population) -> Terms:
    """Weighted least squares on the log rates, which meets the constraints and is near the peak."""
    model, ages = likelihood.model, population.ages.astype(np.float64)
    weights = likelihood.deaths + 0.1 * (likelihood.exposure > 0)
    log_rates = np.log((likelihood.deaths + 0.1) / (likelihood.exposure + 0.1))
    a = (weights * log_rates).sum(axis=1) / (weights.sum(axis=1) + 1e-300) * model.static_age
    factors = np.array([np.ones_like(ages) if s is FREE else s(ages) for s in model.shapes])
    k = np.zeros((len(model.period), len(population.years)))
    terms = Terms(a, factors, k, np.zeros(len(population.cohorts)) if model.cohort else None)
    for term in (i for i, shape in enumerate(model.period) if shape is FREE):
        # A free factor has nothing to act on until its index moves, so take both from what is left.
        for _ in range(2):
            k[term] = 0
            left = weights * (log_rates - terms.log_rates(population.cohort_of))
            k[term] = (factors[term] @ left) / (factors[term] ** 2 @ weights + 1e-300)
            used = weights.any(axis=0)
            k[term] -= used * k[term][used].mean() * model.static_age
            factors[term] = (left @ k[term]) / (weights @ k[term] ** 2 + 1e-300)
    if FREE in model.period:
        return likelihood.refit_ages(terms, log_rates, weights)
    return likelihood.least_squares(terms, log_rates, weights)


def _identified(terms: Terms, likelihood: Likelihood) -> Terms:
    """Free age factors scaled to sum to one, gaps in age bridged, and unused k and γ marked."""
    seen = likelihood.exposure.any(axis=1)
    a, factors = terms.a.copy(), terms.factors.copy()
    indices = [*terms.k.copy(), *([] if terms.gamma is None else [terms.gamma.copy()])]
    for values in [a, *(factors[term] for term in likelihood.free)] if not seen.all() else ():
        values[~seen] = np.interp(np.flatnonzero(~seen), np.flatnonzero(seen), values[seen])
    for term in likelihood.free:
        total = factors[term].sum() or 1.0
        factors[term] /= total
        indices[term] *= total
    marked = np.where(likelihood.used, np.concatenate(indices), np.nan)
    k = marked[: likelihood.first_cohort].reshape(terms.k.shape)
    return Terms(a, factors, k, None if terms.gamma is None else marked[likelihood.first_cohort :])


def bootstrap(fitted: Fit, replicas: int, rng: np.random.Generator) -> list[Terms]:
    """The semiparametric bootstrap: redraw each cell's deaths as Poisson, and fit again.

    Returns the refits that converged, which may be fewer than `replicas`.
    """
    model, given = fitted.model, fitted.terms
    gamma = None if given.gamma is None else np.nan_to_num(given.gamma)
    start = replace(given, k=np.nan_to_num(given.k), gamma=gamma)
    degree = model.cohort_degree + fitted.ridge
    likelihood = Likelihood(model, fitted.population, fitted.weights, degree)
    refits = []
    for _ in range(replicas):
        deaths = rng.poisson(fitted.population.deaths)
        if model.least_squares:
            redrawn = replace(fitted.population, deaths=deaths.astype(np.float64))
            terms, converged, _ = svd_terms(
                redrawn, fitted.weights, model.least_squares == "deaths"
            )
        else:
            likelihood.deaths = fitted.weights * deaths
            # A last step that promises under 0.01 leaves an error far below the sampling error.
            terms, _, converged = likelihood.climb(start, steps=30, tolerance=0.01)
        if converged:
            refits.append(_identified(terms, likelihood))
    return refits
