"""The simulated capital: for the run-off and for one year, its sources and its precision."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from lifebooks.capital.longevity_scenarios import Breakthroughs
from lifebooks.capital.simulation import Simulated
from lifebooks.core import Estimate, Floats, mean, quantile
from lifebooks.plots import longevity as plots
from lifebooks.workbook.book import Workbook
from lifebooks.workbook.exhibits import with_intervals

ROUNDING = 1e-9  # of the best estimate: any smaller gap is the arithmetic's
_ECONOMIC = {"A": "economic", "B": "economic_b"}
_ONE_YEAR = {"A": "one_year", "B": "one_year_b"}
_LEAST_IN_THE_TAIL = 10


def cause_of_death(book: Workbook, breakthroughs: Breakthroughs) -> None:
    ages = np.arange(60, 101, 10)
    shares = {"Men": breakthroughs.share(0, ages), "Women": breakthroughs.share(1, ages)}
    table = pd.DataFrame(shares, [f"Age {age}" for age in ages]).T
    book.show_inputs()
    book.table(table, "The cause's share of deaths", ".0%")


def economic_capital(
    book: Workbook,
    capital: Mapping[str, Estimate],
    runs: Mapping[str, Simulated],
    bel: float,
) -> None:
    """Both are keyed by `A`, `B` and the name of any other model of the trend."""
    p = book.parameters
    titles = {name: f"{title}, A" for name, title in plots.TRENDS.items()}
    titles |= {name: f"Volatility {name}" for name in _ECONOMIC}
    excess = {titles[name]: each.value - bel for name, each in runs.items()}
    book.figure(
        plots.distributions(excess, p.confidence, book.unit),
        alt="The distribution of the payments' value over the best estimate, by volatility.",
    )
    table = with_intervals({titles[name]: each for name, each in capital.items()})
    book.table(
        table.assign(**{"Of the best estimate": table["Estimate"] / bel}),
        f"Economic capital at {p.confidence * 100:g}% ({book.unit})",
        dict.fromkeys(table, book.money) | {"Of the best estimate": ".1%"},
    )
    for name, each in {**capital, p.trend_model: capital["A"]}.items():
        record_estimate(book, f"{_ECONOMIC.get(name, f'trend_models.{name}')}.excess", each)
    if p.scenarios * (1 - p.confidence) < _LEAST_IN_THE_TAIL:
        book.warn(
            f"{p.scenarios:,} scenarios leave under ten in the tail, too few to trust a quantile "
            "or its interval."
        )


def prices(
    book: Workbook, costs: Mapping[str, Estimate], runs: Mapping[str, Simulated], bel: float
) -> None:
    level = book.parameters.pricing_level
    rows, loading = {}, {}
    for name, key in _ECONOMIC.items():
        values = runs[name].value
        rows[f"{name}: cost of volatility"] = costs[name]
        for each in sorted({0.5, 0.75, level, 0.95}):
            rows[f"{name}: {each * 100:g}% quantile"] = quantile(values, each).minus(bel)
        loading[name] = quantile(values, level).minus(bel)
        record_estimate(book, f"{key}.mean", mean(values))
        record_estimate(book, f"{key}.cost_of_volatility", costs[name])
        record_estimate(book, f"{key}.pricing_excess", loading[name])
        book.record({f"{key}.seconds": runs[name].seconds})
    book.table(with_intervals(rows), f"Value over the best estimate ({book.unit})", book.money)
    is_clear = max(costs["A"].low, -costs["A"].high) > ROUNDING * bel
    book.say(
        f"With these scenarios, the cost of volatility under A {'can' if is_clear else 'cannot'} "
        f"be told from zero. A price at the {level * 100:g}% quantile adds "
        f"{loading['A'].value / bel:.1%} to the best estimate under A, and "
        f"{loading['B'].value / bel:.1%} under B."
    )


def one_year(
    book: Workbook, scr: Mapping[tuple[str, float], Estimate], margin_per_unit: float
) -> None:
    """`scr` is keyed by the volatility and the credibility."""
    label = "{}" if book.parameters.trend_model == "adaptive" else "{}, credibility {:g}%"
    table = with_intervals({label.format(v, c * 100): each for (v, c), each in scr.items()}, "SCR")
    table["Risk margin"] = table["SCR"] * margin_per_unit
    book.table(table, f"The one-year model ({book.unit})", book.money)
    for name, key in _ONE_YEAR.items():
        headline = scr[name, book.parameters.credibility]
        record_estimate(book, f"{key}.scr", headline)
        book.record({f"{key}.risk_margin": headline.value * margin_per_unit})
    under_a = [{"credibility": c, "scr": each.value} for (v, c), each in scr.items() if v == "A"]
    book.record({"one_year.by_credibility": under_a})


def total_assets(book: Workbook, held: pd.DataFrame, bel: float) -> None:
    """`held` is what each approach holds over the best estimate, as `requirements` lays it out."""
    together = held.sum(axis=1)
    keys = ["standard_formula", *_ONE_YEAR.values(), *_ECONOMIC.values()]
    book.record({"total_assets": (bel + together).set_axis(keys)})
    book.figure(
        plots.requirements(held, bel, book.unit),
        alt="Total assets required by each approach, and the part that is over the best estimate.",
        key=True,
    )
    table = held.where(held != 0).rename(columns={"Economic capital": "Economic"})
    table = table.assign(**{"Together": together, "Total assets": bel + together})
    book.table(table, f"Assets required ({book.unit})", book.money)


def requirements(
    scr: float, one_year: Mapping[str, float], margin_per_unit: float, economic: Mapping[str, float]
) -> pd.DataFrame:
    """A row for each approach. An SCR carries a risk margin, and economic capital none."""
    scrs = {"Standard formula": scr} | {
        f"One-year model, {v}": each for v, each in one_year.items()
    }
    rows = {name: (each, each * margin_per_unit, 0.0) for name, each in scrs.items()}
    rows |= {f"Economic, {name}": (0.0, 0.0, each) for name, each in economic.items()}
    return pd.DataFrame(rows, ["SCR", "Risk margin", "Economic capital"]).T


def sources(book: Workbook, bel: float, **parts: Floats) -> None:
    """Each part is a sample of one source of risk."""
    spread = pd.Series({name: part.std(ddof=1) for name, part in parts.items()})
    shares = spread**2 / max((spread**2).sum(), (ROUNDING * bel) ** 2)
    level = book.parameters.confidence
    alone = {name: quantile(part, level) for name, part in parts.items()}
    table = with_intervals(alone, "Capital alone").assign(**{"Standard deviation": spread})
    named = table.assign(**{"Of the variance": shares}).rename({"chance": "chance deaths"})
    book.table(
        named.rename(str.capitalize),
        f"The three sources of risk, under B ({book.unit})",
        dict.fromkeys(table, book.money) | {"Of the variance": ".1%"},
    )
    split = pd.DataFrame({"excess": table["Capital alone"], "variance_share": shares})
    book.record({"sources": split.T})


def by_size(book: Workbook, runs: Mapping[int, tuple[Simulated, float]], unlimited: float) -> None:
    """Each size has its run and best estimate. `unlimited` is the share with no chance deaths."""
    rows = {}
    for count, (run, bel) in sorted(runs.items()):
        value, expected = run.value / bel, run.expected / bel
        chance = float(np.var(value - expected))
        share = chance / max(chance + float(np.var(expected)), ROUNDING**2)
        rows[count] = vars(quantile(value - 1, book.parameters.confidence)) | {"chance": share}
    table = pd.DataFrame(rows).T
    book.figure(
        plots.by_size(table, unlimited),
        alt="Economic capital as a share of the best estimate against the number of annuities.",
    )
    headers = ["Economic capital", "95% low", "95% high", "Chance deaths' share of the variance"]
    book.table(
        table.set_axis(headers, axis=1).rename("{:,}".format).rename_axis("Annuities"),
        "Capital under B as a share of the best estimate, by size",
        ".1%",
    )
    recorded = pd.DataFrame({"excess_share": table["value"], "chance_share": table["chance"]})
    book.record({"by_size": recorded.T})


def convergence(book: Workbook, lifetime: Simulated, first_year: Simulated, bel: float) -> None:
    scenarios, level = len(lifetime.value), book.parameters.confidence
    counts = np.unique(np.geomspace(min(200, scenarios // 2), scenarios, 25).round().astype(int))
    economic = [quantile(lifetime.value[:count], level).minus(bel) for count in counts]
    scr = [quantile(first_year.value[:count], level).minus(bel).floored() for count in counts]
    settling = {
        "Economic capital, A": pd.DataFrame(economic, counts),
        "One-year SCR, A": pd.DataFrame(scr, counts),
    }
    book.figure(
        plots.convergence(settling, book.unit),
        alt="Economic capital and the one-year SCR, with intervals, by the number of scenarios.",
    )


def record_estimate(book: Workbook, key: str, found: Estimate) -> None:
    book.record({key: found.value, f"{key}_low": found.low, f"{key}_high": found.high})
