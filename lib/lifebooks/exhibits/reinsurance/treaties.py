"""What each treaty recovers, how sure that is, and when the money arrives."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from lifebooks.core import Floats
from lifebooks.errors import listed
from lifebooks.plots import reinsurance as plots
from lifebooks.reinsurance.accuracy import LEAST_MONEY, interval, is_rough
from lifebooks.reinsurance.bases import TreatyTables
from lifebooks.reinsurance.claims import Claims
from lifebooks.reinsurance.layers import Layer
from lifebooks.reinsurance.valuation import Recoveries
from lifebooks.workbook.book import Workbook

Found = Mapping[str, Recoveries]


def treaty_tables(book: Workbook, tables: Mapping[str, TreatyTables]) -> None:
    rows = [
        (name.title(), sex.title(), *treaty.in_words(sex))
        for name, treaty in tables.items()
        for sex in treaty.shared.mortality
    ]
    book.show_inputs()
    table = pd.DataFrame(rows, columns=["Treaty", "Sex", "Table", "Improvement", "Oldest ages"])
    book.table(table, "Tables for capital sums")


def doubts(book: Workbook, tables: TreatyTables, found_on: Callable[[Floats], Recoveries]) -> None:
    """The warnings about a treaty's own tables, each measured on `found_on(q)`."""
    for doubt in tables.warnings(lambda q: found_on(q).total):
        book.warn(doubt)


def by_layer(found: Found, layers: Sequence[Layer], column: str = "value") -> pd.DataFrame:
    """A row for each layer and a column for each treaty, of `value` or `error`."""
    columns = {name: each.to_frame()[column].to_numpy() for name, each in found.items()}
    return pd.DataFrame(columns, [str(layer) for layer in layers])


def recoveries(book: Workbook, found: Found, layers: Sequence[Layer], net: pd.Series) -> None:
    values = by_layer(found, layers)
    totals = pd.Series({name: each.total for name, each in found.items()})
    book.record({"recoveries": totals, "net": net})
    book.record({"layers.names": list(values.index), "layers.recoveries": values.to_dict("list")})
    table = pd.concat([values, pd.DataFrame({"All layers": totals, "Net cost": net}).T])
    title = f"Value of the recoveries to come ({book.unit})"
    book.table(table.rename(columns=str.title), title, ",.0f")
    if book.parameters.layers is None and not book.parameters.claims.is_sample:
        book.warn(
            "No layers were given, so every recovery is that of the sample's tower: "
            f"{', '.join(values.index)}."
        )


def accuracy(book: Workbook, found: Found, layers: Sequence[Layer]) -> None:
    """The interval of each value that is not known to within 1%, or else the worst error."""
    values, errors = by_layer(found, layers), by_layer(found, layers, "error")
    book.record({"layers.error": errors.to_dict("list")})
    rough = [
        (treaty, layer, interval(values[treaty][layer], errors[treaty][layer]))
        for treaty in values
        for layer in values.index[is_rough(values[treaty].to_numpy(), errors[treaty].to_numpy())]
    ]
    if not rough:
        book.say(_worst_error(values.abs().to_numpy(), errors.to_numpy()))
        return
    table = pd.DataFrame(rough, columns=["Treaty", "Layer", "Exact value"])
    book.table(table, f"Values that are not known to within 1% ({book.unit})")
    intervals = (f"{layer} ({treaty}) is worth {ends}" for treaty, layer, ends in rough)
    book.warn(
        "Losses with many claimants leave some layers less sure than 1%, and their shocks and "
        f"capital with them: {listed(intervals, 3)}."
    )


def _worst_error(value: Floats, error: Floats) -> str:
    counts = error > LEAST_MONEY
    if not counts.any():
        return "Here the values are exact to the digits shown."
    share = np.ceil((error[counts] / (value - error)[counts]).max() * 1e4) / 1e4
    return f"Here that bound puts every layer within {share:.2%} of its exact value."


def rough_totals(book: Workbook, found: Found, case: str) -> None:
    """A warning for each treaty whose total, in some other `case`, is not known to within 1%."""
    for treaty, each in found.items():
        if is_rough(np.array(each.total), np.array(each.errors.sum())):
            book.warn(
                f"With the {case.replace('_', ' ')}, the {treaty} treaty's recoveries are not "
                f"known to within 1%. They are {interval(each.total, each.errors.sum())}."
            )


def clauses(book: Workbook, by_clause: Mapping[str, pd.Series]) -> None:
    table, margin = pd.DataFrame(by_clause), book.parameters.clause_margin
    book.record({"clauses": table})
    title = f"Recoveries under each index clause, with a margin of {margin * 100:g}% ({book.unit})"
    book.table(table.T.rename(index=str.title, columns=str.title), title, ",.0f")


def one_loss(
    book: Workbook, name: str, paid: Floats, recovered: Mapping[str, Floats], years: int
) -> None:
    """Totals to date given survival. The figure stops after so many `years`."""
    book.record({"given_survival": {"paid": paid, **recovered}})
    table = pd.DataFrame(recovered).rename(columns=str.title).rename_axis("Year")
    kept = table.rsub(paid, axis=0)
    for each in (table, kept):
        each.insert(0, "Paid in all", paid)
    book.table(table, f"Loss {name}: paid and recovered to date ({book.unit})", ",.0f", show=False)
    panels = {f"Loss {name}: recovered to date": table[:years], "Net paid to date": kept[:years]}
    book.figure(
        plots.by_year(panels, book.unit),
        alt="Recoveries and net payments to date on one loss, by year, under each treaty.",
    )


def first_years(
    book: Workbook, lives: Claims, layers: Sequence[Layer], reached: Floats, loss: int
) -> None:
    """`reached` is by layer and loss, and `loss` is the number of the one shown closely."""
    first = pd.DataFrame(reached.T, _losses(lives), [str(layer) for layer in layers])
    columns = {
        "Losses": first.count(),
        "At settlement": (first == 0).sum(),
        "Earliest year": first.min(),
        "Median year": first.quantile(0.5, interpolation="lower"),
        f"Year for loss {first.index[loss]}": first.iloc[loss],
    }
    book.table(pd.DataFrame(columns), "When each layer is first reached, given survival", ",.0f")
    book.table(first, "Year in which each loss first reaches each layer", ".0f", show=False)


def by_loss(
    book: Workbook,
    lives: Claims,
    layers: Sequence[Layer],
    annuities: Floats,
    found: Found,
    reached: Mapping[str, Floats],
) -> None:
    """For `recoveries_by_loss.csv` and Excel alone."""
    levels = [list(found), [str(layer) for layer in layers], _losses(lives)]
    rows = pd.MultiIndex.from_product(levels, names=["treaty", "layer", "loss"])
    columns = {
        "value": np.ravel([each.values for each in found.values()]),
        "first_year": np.ravel(list(reached.values())),
        "error": np.ravel([each.errors for each in found.values()]),
    }
    book.output("recoveries_by_loss.csv", pd.DataFrame(columns, rows).reset_index())
    costs = {"Gross": lives.by_loss(annuities + lives.lump_sum)}
    costs |= {name.title(): each.values.sum(axis=0) for name, each in found.items()}
    title = f"Cost and recoveries by loss ({book.unit})"
    book.table(pd.DataFrame(costs, _losses(lives)), title, ",.0f", show=False)


def by_year(book: Workbook, gross: Floats, found: Found) -> None:
    """For Excel alone."""
    flows = {name.title(): each.flows.sum(axis=0) for name, each in found.items()}
    table = pd.DataFrame({"Gross": gross} | flows).rename_axis("Year")
    title = f"Expected annuity payments and their recoveries ({book.unit})"
    book.table(table, title, ",.0f", show=False)


def _losses(lives: Claims) -> pd.Index:
    return pd.Index(lives.loss[lives.leads], name="Loss")
