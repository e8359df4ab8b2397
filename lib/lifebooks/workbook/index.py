"""The summary page: the chief figures and every warning, and then each workbook's answer."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import quote

from markupsafe import Markup

from lifebooks.source import bundled
from lifebooks.workbook import markup, stages
from lifebooks.workbook.notebook import title_of
from lifebooks.workbook.outputs import write_files
from lifebooks.workbook.pages import page
from lifebooks.workbook.scheduling import Outcome
from lifebooks.workbook.stamps import digest_of
from lifebooks.workbook.study import VARIANTS, Plan

# A refusal names a life's id, which is for whoever ran it, and not for a page that circulates.
_ID = re.compile(r"(?<=\d) \(id [^)]*\)")
_NOT_ENDED = Outcome("The run had not got to the end of it.")
_OF_THE_BASIS = ("Valuation date", "Men's table", "Women's table", "Curve")
_ONLY_ILLUSTRATES = "synthetic_cash_flows.csv"  # workbook 09's curve does not rest on it
_NO_FIGURE = "–"


@dataclass(frozen=True)
class Entry:
    """One folder of outputs. It has no `outcome` if an earlier run left it."""

    name: str
    workbook: str
    title: str
    outcome: Outcome | None
    has_report: bool
    stored: Mapping[str, Any]
    variants: dict[str, "Entry"] = field(default_factory=dict)

    @property
    def link(self) -> str:
        return quote(self.name) + "/"

    @property
    def failure(self) -> str:
        return _ID.sub("", self.outcome.failure) if self.outcome else ""

    @property
    def summary(self) -> Any:
        """None for a failure, or for a notebook of the user's that gives no answer."""
        return None if self.failure else self.stored.get("results", {}).get("summary")

    @property
    def answer(self) -> Markup:
        return Markup(markup.answer(self.summary))

    def figure(self, label: str) -> Mapping[str, Any] | None:
        figures = stages.figures_of(self.workbook, self.stored["results"]) if self.summary else []
        return next((each for each in figures if each["label"] == label), None)


def write_index(plan: Plan, outcomes: Mapping[str, Outcome], out: Path) -> None:
    """Reports that earlier runs left in `out` stay listed, but stay out of the opening page."""
    entries = {}
    for job in plan.jobs:
        outcome, notebook = outcomes.get(job.name, _NOT_ENDED), job.notebook
        entries[job.name] = _entry(out, job.name, notebook.path.stem, notebook.title, outcome)
    for variant, jobs in plan.variants.items():
        for name, folder in jobs.items():
            entries[name].variants[variant] = entries[folder]
    current = [each for name, each in entries.items() if not name.startswith(f"{VARIANTS}/")]
    earlier = {path.parent.name for path in out.glob("*/report.html")} - entries.keys()
    every = [*current, *(_earlier(out, name) for name in earlier)]
    by_stage: dict[str, list[Entry]] = {stage: [] for stage in (*stages.STAGES, stages.OWN)}
    for each in sorted(every, key=lambda each: (each.workbook, each.name)):
        by_stage[stages.stage_of(each.workbook)].append(each)
    variants = [variant for variant in plan.variants if variant != plan.base]
    reports = out.glob(f"{VARIANTS}/*/*/report.html")
    left = {path.parent.relative_to(out).as_posix() for path in reports} - entries.keys()
    html = page(
        "index.html",
        title="Summary of the study",
        failed=[name for name, each in entries.items() if each.failure],
        board=_board(current, plan.base, variants),
        basis=_basis(current),
        idle=[variant for variant in variants if not plan.variants[variant]],
        edited=sorted({job.notebook.path.name for job in plan.jobs if job.notebook.is_edited}),
        left=sorted(left),
        warnings=_warnings(current),
        synthetic=_synthetic(current),
        picture=Markup((bundled("notebooks") / "flow.svg").read_text("utf-8")),
        stages={stage: held for stage, held in by_stage.items() if held},
        comparison=lambda entry: _comparison(entry, plan.base),
    )
    write_files(out, {"index.html": html.encode()})


def _entry(out: Path, name: str, workbook: str, title: str, outcome: Outcome | None) -> Entry:
    try:
        stored = dict(json.loads((out / name / "results.json").read_bytes()))
    except (OSError, ValueError, TypeError):
        stored = {}
    return Entry(name, workbook, title, outcome, (out / name / "report.html").is_file(), stored)


def _earlier(out: Path, name: str) -> Entry:
    try:
        path = next((out / name).glob("*.ipynb"))
        return _entry(
            out, name, path.stem, title_of(json.loads(path.read_bytes())["cells"], name), None
        )
    except (StopIteration, OSError, ValueError, KeyError):
        return _entry(out, name, name, name, None)


def _board(entries: Sequence[Entry], base: str, variants: Sequence[str]) -> Markup:
    """The reserves, capital and deaths, or where a study has none, each run's first figure."""
    chief = _chief(entries)
    own = [each for each in entries if stages.stage_of(each.workbook) == stages.OWN]
    rows = []
    for entry in (each for each in ([*chief, *own] if chief else entries) if each.summary):
        is_alone = sum(each.workbook == entry.workbook for each in entries) == 1
        subject = (stages.subject_of(entry.workbook) if is_alone else None) or entry.name
        for place, label in enumerate(stages.chief_labels(entry.workbook, entry.stored["results"])):
            varied = (entry.variants.get(variant) for variant in variants)
            cells = [_beside(each, entry, label) if each else "the same" for each in varied]
            rows.append(["" if place else subject, label, _beside(entry, None, label), *cells])
    header = ["", "Figure", base if variants else "Value", *variants]
    numeric = [False, False, *(True for _ in header[2:])]
    return Markup(markup.table("The figures that matter", header, rows, numeric) if rows else "")


def _warnings(entries: Sequence[Entry]) -> dict[str, list[Entry]]:
    """Each warning once, with the runs that gave it. A variant's counts if its own run lacks it."""
    found: dict[str, list[Entry]] = {}
    for entry in entries:
        for each in (one for one in (entry, *entry.variants.values()) if one.summary):
            for text in each.summary["warnings"]:
                if not any(other is entry for other in found.setdefault(text, [])):
                    found[text].append(each)
    return found


def _synthetic(entries: Sequence[Entry]) -> list[str]:
    """By their content, so that a copy of a sample is known too."""
    samples = {digest_of(path): path.name for path in bundled("data").glob("synthetic_*")}
    read = (one for each in entries if each.summary for one in each.stored["provenance"]["inputs"])
    names = {samples[each["sha256"]] for each in read if each["sha256"] in samples}
    if any(each.workbook in stages.BOARD_ORDER for each in entries):
        names.discard(_ONLY_ILLUSTRATES)
    return sorted(names)


def _basis(entries: Sequence[Entry]) -> str:
    """That of the first run on the page, in a sentence."""
    for entry in _chief(entries):
        used = entry.stored["results"].get("basis", {}).get("used", {}) if entry.summary else {}
        if shown := [f"{item}: {used[item]}." for item in _OF_THE_BASIS if item in used]:
            return " ".join([f"The basis of {entry.name}.", *shown])
    return ""


def _chief(entries: Sequence[Entry]) -> list[Entry]:
    return [each for name in stages.BOARD_ORDER for each in entries if each.workbook == name]


def _comparison(entry: Entry, base: str) -> Markup:
    """A row for the study as it stands and for each variant that moves a figure."""
    labels = [figure["label"] for figure in entry.summary["figures"]]
    rows = [[base, *(_beside(entry, None, label) for label in labels)]]
    for variant, each in entry.variants.items():
        if any(_beside(each, None, label) != _beside(entry, None, label) for label in labels):
            rows.append([variant, *(_beside(each, entry, label) for label in labels)])
    if len(rows) == 1:
        return Markup("")
    numeric = [False, *(True for _ in labels)]
    return Markup(markup.table("Comparison of variants", ["Variant", *labels], rows, numeric))


def _beside(entry: Entry, base: Entry | None, label: str) -> str:
    """A figure, with its change from the base's where that means something."""
    figure, before = entry.figure(label), base.figure(label) if base else None
    if figure is None:
        return _NO_FIGURE
    text = markup.headline(figure["value"], figure["format"])
    if not before or not all(isinstance(each["value"], int | float) for each in (figure, before)):
        return text
    is_nil = not re.search("[1-9]", markup.formatted(before["value"], before["format"]))
    if is_nil or before["value"] < 0 or re.search(r"^\+|%$", before["format"]):
        return text
    return f"{text} ({markup.formatted(figure['value'] / before['value'] - 1, '+.1%')})"
