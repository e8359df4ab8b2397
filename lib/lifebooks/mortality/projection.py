"""From a fit to the projection that is offered: its trend, its closure, and what to doubt."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifebooks.core.shown import Shown
from lifebooks.errors import InputError
from lifebooks.mortality.arima import RANDOM_WALK, Arima, candidates, fit_arima
from lifebooks.mortality.family import FREE, Fit, Order
from lifebooks.mortality.fitting import fit, projectable
from lifebooks.mortality.forecast import Closure, Forecast, forecast, trend_input
from lifebooks.mortality.runaway import YEARS_JUDGED, Stray, stray


@dataclass(frozen=True, eq=False)
class Projection(Shown):
    """`tried` holds the ARIMA models of the period index, with the one that is used first."""

    ahead: Forecast
    closure: Closure
    tried: list[Arima]
    warnings: list[str]

    @property
    def trend(self) -> Arima:
        return self.tried[0]

    def to_frame(self) -> pd.DataFrame:
        """The closed table."""
        return self.ahead.table(self.closure).to_frame()

    def expectation(self, age: int) -> float:
        return float(self.ahead.table(self.closure).expectation(age))


@dataclass(frozen=True)
class Projector:
    """Workbook 02's choices, under its names. What is None is settled afresh for each fit."""

    horizon: int
    arima: Order | None = None
    cohort_arima: Order | None = None
    observed_jump_off: bool = False
    closure: str = "kannisto"
    closure_age: int | None = None
    last_age: int = 120

    def project(self, fitted: Fit) -> Projection:
        """Refuses a fit that did not converge, and a projection that runs away."""
        chosen, title = projectable(fitted), fitted.model.title
        if not chosen.converged:
            raise InputError(
                f"The model {title} did not converge, so is not projected. Narrow the ages."
            )
        warnings = []
        if chosen is not fitted and not fitted.ridge:
            warnings.append(f"{title}: {chosen.notes[-1]}")
        tried = self._trends(chosen)
        lee_carter = fit("lc", chosen.population, chosen.weights)

        def strays(trend: Arima) -> Stray:
            return stray(forecast(chosen, YEARS_JUDGED, trend, self.cohort_arima), lee_carter)

        gap = strays(tried[0])
        if gap.runs_away and self.arima is None and tried[0].order != RANDOM_WALK:
            warnings.append(f"On {tried[0]} the projection runs away: {gap}. It was not used.")
            tried = [fit_arima(trend_input(chosen.terms.k, chosen.weights)[0], RANDOM_WALK)]
            gap = strays(tried[0])
        if gap.runs_away:
            raise InputError(f"The {title} projection runs away: {gap}. {self._remedy(chosen)}")
        if gap.is_doubtful:
            warnings.append(f"The {title} projection strays: {gap}. {self._remedy(chosen)}")
        ahead = forecast(chosen, self.horizon, tried[0], self.cohort_arima, self.observed_jump_off)
        for each in (tried[0], ahead.cohort_arima):
            if each and not each.converged:
                warnings.append(f"The estimate of {each} did not converge. Try a simpler order.")
        return Projection(ahead, self._closure(chosen), tried, warnings)

    def _trends(self, chosen: Fit) -> list[Arima]:
        index, title = trend_input(chosen.terms.k, chosen.weights), chosen.model.title
        if self.arima and len(index) > 1:
            raise InputError(
                f"Parameter arima: {title} has several period terms. Leave it as auto."
            )
        if self.cohort_arima and not chosen.model.cohort:
            raise InputError(
                f"Parameter cohort_arima: {title} has no cohort term. Leave it as auto."
            )
        if len(index) > 1:
            return [Arima()]
        return [fit_arima(index[0], self.arima)] if self.arima else candidates(index[0])

    def _closure(self, chosen: Fit) -> Closure:
        data = chosen.population
        first, last = int(data.ages[0]), int(data.ages[-1])
        join = self.closure_age
        if join is None:
            well_seen = data.ages[np.count_nonzero(chosen.weights * data.deaths, axis=1) >= 3]
            join = min(int(well_seen.max(initial=first + 1)), max(95, first + 4))
        if not first < join <= last:
            raise InputError(f"Parameter closure_age: {join} must be from {first + 1} to {last}.")
        return Closure(join, self.last_age, self.closure)

    def _remedy(self, chosen: Fit) -> str:
        if not chosen.model.suits(chosen.population.ages):
            return "The model does not suit young ages. Try ages 55-89, or project lc."
        if chosen.model.period == (FREE,) and not chosen.model.cohort:
            return "Try arima 0,1,0, or other years."
        return "Try other ages or years, or project lc with arima 0,1,0."
