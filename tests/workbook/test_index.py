import json
from pathlib import Path

import pytest

from lifebooks.workbook.index import write_index
from lifebooks.workbook.scheduling import Outcome
from lifebooks.workbook.study import plan

FIVE, LOW = "05_longevity_capital", "variants/low/05_longevity_capital"


@pytest.fixture
def board(tmp_path, write):
    """The opening page, from stored results of 05, its variant, and an earlier run of 06."""
    stored = {FIVE: (100, ["Both"]), LOW: (110, ["Both", "Varied"]), "06": (55, ["Earlier"])}
    for name, (value, warnings) in stored.items():
        figures = [{"label": "Best estimate", "value": value, "format": ".0f"}]
        results = {"summary": {"answer": "So.", "figures": figures, "warnings": warnings}}
        (tmp_path / name).mkdir(parents=True)
        write("", f"{name}/report.html")
        write(
            json.dumps({"results": results, "provenance": {"inputs": []}}), f"{name}/results.json"
        )
    study = Path(write("05:\nvariants: {low: {curve: 1%}}", "study.yaml"))

    def board(outcomes):
        write_index(plan([], {}, study, tmp_path), outcomes, tmp_path)
        return (tmp_path / "index.html").read_text("utf-8").partition("</header>")[0]

    return board


def test_a_variant_that_changes_nothing_is_never_taken_for_the_base(tmp_path, write):
    study = write("07: {curve: 3%}\nvariants: {low: {basis: {curve: 2%}}}", "study.yaml")
    planned = plan([], {}, Path(study), tmp_path)
    write_index(planned, {}, tmp_path)
    assert planned.base == "base"
    assert "The variant low changes none" in (tmp_path / "index.html").read_text("utf-8")


def test_it_opens_with_the_variants_and_each_warning_of_this_run_once(board):
    page = board({FIVE: Outcome(kept=True), LOW: Outcome()})
    assert ">110 (+10.0%)<" in page
    assert [page.count(f": {text}<") for text in ("Both", "Varied", "Earlier")] == [1, 1, 0]


@pytest.mark.parametrize("ended", [{}, {LOW: Outcome("It broke.")}])
def test_an_old_figure_never_stands_for_a_run_that_did_not_finish(board, ended):
    page = board({FIVE: Outcome()} | ended)
    assert ">100<" in page and ">110" not in page and "Not finished" in page
