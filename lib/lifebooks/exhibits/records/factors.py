"""Each factor's effect, each life's rating, and the synthetic book's truth."""

import numpy as np
import pandas as pd

from lifebooks.basis.basis import Basis
from lifebooks.errors import listed
from lifebooks.exhibits.records import choose
from lifebooks.exhibits.records.ratios import NAMES
from lifebooks.inputs.portfolios.ratings import mark_of
from lifebooks.plots import records as plots
from lifebooks.records import synthetic
from lifebooks.records.factors import LEVEL, SLOPES, Factors
from lifebooks.records.ratios import banded
from lifebooks.records.spells import Spells
from lifebooks.workbook.book import Workbook

FEW_DEATHS = 25
RATINGS = (0.01, 20)  # what workbook 05 takes
_MOVED = 0.05
_OTHER_TRUTH = (
    *("table_male", "table_female", "table_scale", "table_year", "improvement"),
    *("improvement_female", "by", "amount_bands", "death_reasons"),
)


def effects(book: Workbook, model: Factors | None) -> None:
    if model is None:
        book.say("With no deaths there is no model, and no rating.")
        return
    book.record({"factors.converged": model.converged})
    if not model.converged:
        book.warn(
            "The model of the factors did not converge, as when some mix of classes has no deaths. "
            "No effect or rating is given. Name fewer columns in by, or fewer amount_bands."
        )
        return
    found = model.effects
    values = found.astype(object).where(found.notna(), None)
    nested = {name: values.loc[name].to_dict("index") for name in found.index.unique(0)[1:]}
    tests = model.tests.astype(object).where(model.tests.notna(), None).to_dict("index")
    book.record({"factors.level": values.loc[LEVEL], "factors.effects": nested})
    book.record({"factors.tests": tests})
    named = found.rename(index=NAMES, level=0).rename_axis(["Factor", "Value"])
    book.figure(plots.effects(named), "Each factor's effect given the others, with its interval.")
    table = named[["deaths", "effect", "low", "high", "role"]]
    table = table.set_axis(["Deaths", "Effect", "95% low", "95% high", "Role"], axis=1)
    formats = {"Deaths": ",.0f", "Effect": ".3f", "95% low": ".3f", "95% high": ".3f"}
    book.table(table, "The multiplier of each value, given the others", formats)
    worth = model.tests.rename(NAMES).set_axis(["Fall in deviance", "Terms", "p-value"], axis=1)
    formats = {"Fall in deviance": ",.1f", "Terms": ".0f", "p-value": ".3f"}
    book.table(worth.rename_axis("Factor"), "What each factor adds to the others", formats)
    _doubt(book, model)


def _doubt(book: Workbook, model: Factors) -> None:
    if len(model.revealing):
        book.warn(
            f"Nobody died with {_named(model.revealing)}, though many were expected to. That "
            "column seems to change at death, so its effects mean nothing, and no rating is given."
        )
        return
    found = model.effects.drop(LEVEL)
    causes = {
        "no deaths": "Nobody died with {}, so that has no effect and is rated as the reference.",
        "aliased": "Other factors already fix who has {}, so its effect is counted in theirs.",
    }
    for role, text in causes.items():
        if len(values := found.index[found["role"] == role]):
            book.warn(text.format(_named(values)))
    if len(few := found.index[found["deaths"].between(1, FEW_DEATHS - 1)]):
        book.warn(f"The ratings of {_named(few)} rest on under {FEW_DEATHS} deaths each.")
    slopes = model.tests.loc[model.tests.index.isin(SLOPES), "p_value"]
    if drifts := [SLOPES[name] for name in slopes.index[slopes < 0.01]]:
        moves = (model.with_slopes / model.effects["effect"]).drop(LEVEL).dropna() - 1
        most = float(np.abs(moves).max()) if len(moves) else 0.0
        tell = book.warn if most > _MOVED else book.say
        tell(
            f"A/E also drifts with {' and '.join(drifts)}, which no rating mends. Allowing for "
            f"that would move the effects by up to {most:.1%}. Workbooks 01 and 03 give a table "
            "of the portfolio's own shape."
        )


def _named(values: pd.Index) -> str:
    return listed((f"{NAMES.get(factor, factor)} {value}" for factor, value in values), 5)


def ratings(book: Workbook, rating: pd.Series, lives: Spells, ids: pd.Index, basis: Basis) -> None:
    held = rating.clip(*RATINGS).round(2)
    if beyond := int(np.sum(~rating.between(*RATINGS))):
        book.warn(
            f"{beyond:,} ratings were outside {RATINGS[0]} to {RATINGS[1]}, so were cut to it."
        )
    against = (
        lives.classes["sex"]
        .astype(str)
        .map({s: mark_of(t, basis.year) for s, t in basis.tables.items()})
    )
    columns = {"id": ids[lives.life], "mortality_rating": held, "rated_against": against}
    book.output("ratings.csv", pd.DataFrame(columns))
    book.record({"ratings": {"lives": len(held), "lowest": held.min(), "highest": held.max()}})
    book.say(f"The {len(held):,} lives' ratings run from {held.min():.2f} to {held.max():.2f}.")
    if unseen := _unseen(book, lives.classes):
        book.warn(f"The study has no exposure with {_named(pd.Index(unseen))}: rated as reference.")


def _unseen(book: Workbook, classes: pd.DataFrame) -> list[tuple[str, str]]:
    seen = book.results["factors"]["effects"]
    return [(n, v) for n, each in classes.items() for v in each.unique() if str(v) not in seen[n]]


def truth(book: Workbook, cells: pd.DataFrame, found: pd.Series, model: Factors | None) -> None:
    p = book.parameters
    is_as_drawn = choose.is_sample(p) and all(getattr(p, name) is None for name in _OTHER_TRUTH)
    if not (is_as_drawn and model and model.converged):
        book.say("That is shown only for the synthetic book, on its own table and classes.")
        return
    bands = banded(np.ones(1), synthetic.EDGES).categories
    true = {"amount_band": dict(zip(bands, synthetic.BY_BAND, strict=False))}
    true["product"] = synthetic.BY_PRODUCT
    multiple = synthetic.LEVEL * np.prod([cells[n].astype(str).map(true[n]) for n in true], axis=0)
    rows = {}
    for name, weight in {"lives": "expected", "amounts": "expected_amount"}.items():
        measured = found[[name, f"{name}_low", f"{name}_high"]]
        rows[f"A/E by {name}"] = [np.average(multiple, weights=cells[weight]), *measured]
    roles = model.effects["role"]
    references = dict(roles.index[roles == "reference"])
    for (factor, value), row in model.effects[roles == "fitted"].drop(LEVEL).iterrows():
        own = true.get(factor, {})
        effect = own.get(value, 1) / own.get(references[factor], 1)
        rows[f"{NAMES.get(factor, factor)}: {value}"] = [effect, *row[["effect", "low", "high"]]]
    table = pd.DataFrame(rows, ["True", "Found", "95% low", "95% high"]).T
    holds = table["True"].between(table["95% low"], table["95% high"])
    book.record({"truth": {"figures": len(holds), "within_interval": holds.sum()}})
    book.table(table.assign(Within=holds), "The synthetic book's true mortality, as found", ".3f")
