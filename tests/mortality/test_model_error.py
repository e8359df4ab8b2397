import numpy as np
import pytest
from scipy.special import ndtri

from lifebooks import read_table
from lifebooks.inputs.population import read_deaths_and_exposures, read_us_rates
from lifebooks.mortality.fitting import fit
from lifebooks.mortality.forecast import Closure, forecast
from lifebooks.mortality.model_error import learnt
from lifebooks.mortality.simulation import simulate
from notebook_runs import published_file, results_of


def test_the_simulated_error_has_the_stated_size_around_the_same_centre():
    data = read_us_rates("female").within((55, 89), (1970, 2007))
    ahead = forecast(fit("lc", data), 30)
    band = simulate(ahead, Closure(89), [], 8000, 1, ["model"]).band(0.9)
    low, high = (np.log(-np.log1p(-each.q[:30])) for each in band)
    margin = ndtri(0.95) * np.sqrt(learnt().variance(data.ages, 30))[:30]
    assert (high - low) / 2 == pytest.approx(margin, rel=0.04)
    assert np.abs(((high + low) / 2 - ahead.log_rates()[:30]) / margin).max() < 0.05


@pytest.mark.parametrize("workbook", ["02", "08"])
def test_the_written_band_holds_in_a_country_that_taught_it_nothing(tmp_path, workbook):
    path, held = str(published_file("hmd/PRT.Deaths_1x1.txt")), []
    files = {"deaths": path, "exposures": path.replace("Deaths", "Exposures")}
    given = {"ages": "55-89", "years": "1950-1995", "horizon": 20, "backtest_origins": 0}
    given |= {"models": "lc", "bootstrap": 0} if workbook == "02" else {}
    for sex in ("male", "female"):
        results_of(workbook, tmp_path, **files, **given, sex=sex, scenarios=1000)
        low, high = (read_table(tmp_path / f"{end}_table.csv").q[:35] for end in ("lower", "upper"))
        later = read_deaths_and_exposures(*files.values(), sex).within((55, 89), (1996, 2015))
        q = -np.expm1(-np.exp(later.log_rates))
        held.append(np.mean((low <= q) & (q <= high)))
    assert np.mean(held) > 0.7
