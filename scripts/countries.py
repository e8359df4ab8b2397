"""The national histories on which the forecasts' constants are learnt and tested."""

from pathlib import Path

from lifebooks.errors import InputError
from lifebooks.inputs.population import read_population
from lifebooks.mortality.fitting import fit
from lifebooks.mortality.forecast import Forecast
from lifebooks.mortality.population import Population
from lifebooks.mortality.projection import Projector

LAST_YEAR = 2019  # the pandemic is no part of any trend
ORIGINS = range(1980, 2016, 5)
YEARS_AHEAD = 20
Histories = dict[tuple[str, str], Population]


def read_histories(folder: Path) -> Histories:
    """By country and sex, from files of `year, age, sex, deaths, exposure` at ages 0-100."""
    histories = {}
    for path in sorted(folder.glob("*.csv*")):
        for sex in ("male", "female"):
            whole = read_population(path, sex)
            years = int(whole.years[0]), LAST_YEAR
            histories[path.name.split(".")[0], sex] = whole.within((0, 100), years)
    return histories


def lee_carter(past: Population) -> Forecast | None:
    """Workbook 02's default projection, or None where it would be refused."""
    try:
        return Projector(YEARS_AHEAD).project(fit("lc", past)).ahead
    except InputError:
        return None


def halves(histories: Histories) -> list[list[str]]:
    """Every other country by name, so that each half can be judged on the other's constants."""
    names = sorted({country for country, _ in histories})
    return [names[0::2], names[1::2]]
