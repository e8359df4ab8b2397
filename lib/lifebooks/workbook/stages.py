"""The workbooks by stage, and the few figures of each that a board would ask for."""

from collections.abc import Mapping
from typing import Any

OWN = "Your own notebooks"
STAGES = {
    "Experience": ("00_experience_study", "01_mortality_fitting", "03_relational_models"),
    "The future": ("02_lee_carter_arima", "08_mortality_improvement", "09_discount_curves"),
    "Reserves and capital": ("04_workers_compensation_scr", "05_longevity_capital"),
    "Reinsurance and the worst case": ("06_reinsurance_layers", "07_worst_case_thiele"),
}
# Workbook 05 gives these as one figure, but the rules move them apart.
_SHOWN_APART = {"Standard formula SCR": "scr", "Risk margin": "risk_margin"}
# What each is about, and how the labels of its chief figures start.
_FOR_A_BOARD = {
    "05_longevity_capital": ("Annuities", ("Best estimate", *_SHOWN_APART)),
    "04_workers_compensation_scr": ("Workers' compensation", ("Best estimate", "Standard formula")),
    "06_reinsurance_layers": ("Injury claims", ("Gross cost", "Recoveries, uncapitalised")),
    "07_worst_case_thiele": ("Contract", ("Worst-case", "Premium")),
    "00_experience_study": ("Deaths, on that run's own table", ("Actual over expected",)),
}
BOARD_ORDER = list(_FOR_A_BOARD)


def stage_of(workbook: str) -> str:
    return next((stage for stage, names in STAGES.items() if workbook in names), OWN)


def subject_of(workbook: str) -> str | None:
    return _FOR_A_BOARD[workbook][0] if workbook in _FOR_A_BOARD else None


def figures_of(workbook: str, results: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    """Its key figures, and any more that a board is shown."""
    figures = list(results["summary"]["figures"])
    if workbook == "05_longevity_capital" and "standard_formula" in results:
        for label, key in _SHOWN_APART.items():
            figures.append(figures[0] | {"label": label, "value": results["standard_formula"][key]})
    return figures


def chief_labels(workbook: str, results: Mapping[str, Any]) -> list[str]:
    """Of any other notebook, the first figure."""
    labels = [figure["label"] for figure in figures_of(workbook, results)]
    starts = _FOR_A_BOARD[workbook][1] if workbook in _FOR_A_BOARD else ()
    chosen = [label for start in starts for label in labels if label.startswith(start)]
    economic = [label for label in labels if label.endswith("economic capital")]
    relied_on = [label for label in economic if label.startswith("Adaptive")]
    return [*chosen, *(relied_on or economic)[:1]] or labels[:1]
