import pytest

from lifebooks import InputError
from notebook_runs import results_of

US_HISTORIES = ("1977-2007", "1975-2005", "1972-2002")


@pytest.fixture
def run(write):
    rows = [f"{i},{'MF'[i % 2]},{60 + i % 25},1000" for i in range(2000)]
    annuitants = write("\n".join(["id,sex,age,annual_amount", *rows]))
    return lambda **given: results_of("05", **{"annuitants": annuitants, "scenarios": 2000} | given)


@pytest.mark.slow
def test_the_years_chosen_move_the_waves_within_their_range_and_the_adaptive_model_little(run):
    runs = [run(history_years=years) for years in US_HISTORIES]
    waves, adaptive = ([each["trend_models"][m] for each in runs] for m in ("waves", "adaptive"))
    capital = [each["excess"] for each in adaptive]
    assert max(capital) < 1.3 * min(capital)
    assert all(each["one_year"] < each["excess"] for each in adaptive)
    capital = [each["excess"] for each in waves]
    assert max(capital) > 3 * min(capital)
    assert waves[0]["window_low"] <= min(capital) and max(capital) <= waves[0]["window_high"]
    said = [" ".join(each["summary"]["warnings"]) for each in runs]
    assert ["for the whole run-off" in each for each in said] == [True, True, False]


def test_the_headline_follows_the_model_and_each_model_s_figures_do_not(run):
    waves, adaptive = (run(trend_model=name, scenarios=500) for name in ("waves", "adaptive"))
    assert adaptive["trend_models"] == waves["trend_models"]
    assert adaptive["economic"]["excess"] == waves["trend_models"]["adaptive"]["excess"]
    assert adaptive["one_year"]["scr"] == waves["trend_models"]["adaptive"]["one_year"]
    assert "Rely on the adaptive model" in waves["summary"]["answer"]
    assert not any("run-off" in each for each in adaptive["summary"]["warnings"])


def test_a_history_too_short_for_waves_still_serves_the_adaptive_model(run):
    short = {"history_years": "1990-2007", "scenarios": 250}
    with pytest.raises(InputError, match=r"need 31 years.*set trend_model to adaptive"):
        run(**short)
    results = run(**short, trend_model="adaptive")
    assert list(results["trend_models"]) == ["lee_carter", "adaptive"]
    assert any("“Waves” is left out" in each for each in results["summary"]["warnings"])
