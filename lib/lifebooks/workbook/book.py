"""A notebook's record: it checks the parameters, shows what is found, and writes it at the end."""

import gc
import json
import os
from base64 import b64encode
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd
from IPython.display import display
from numpy.typing import ArrayLike

from lifebooks import kinds
from lifebooks.errors import InputError
from lifebooks.inputs.journal import Reading
from lifebooks.processors import use_one_blas_thread
from lifebooks.workbook import audit, doubts, explorer, markup
from lifebooks.workbook.declarations import kinds_in
from lifebooks.workbook.exhibits import Exhibit, Formats, csv_file, excel_workbook
from lifebooks.workbook.outputs import write_files
from lifebooks.workbook.preview import fill_preview
from lifebooks.workbook.samples import SYNTHETIC
from lifebooks.workbook.steps import Entry, Steps

if TYPE_CHECKING:
    from lifebooks.basis.basis import Basis, Value


class Workbook:
    """`parameters` holds the checked values of the names in `accepted`, taken from `namespace`.

    `basis_left_out` names what the study's basis states and this workbook does not take.
    """

    def __init__(
        self, name: str, accepted: Mapping[str, kinds.Kind], namespace: Mapping[str, Any]
    ) -> None:
        given = {key: namespace[key] for key in (*accepted, *audit.injected_names(namespace))}
        values = kinds.parse_all(accepted, given)
        use_one_blas_thread()
        if os.environ.get(markup.FOR_A_REPORT):
            gc.freeze()  # what was imported stays, so the collector need not go through it again
            gc.set_threshold(100_000)
        self.parameters = SimpleNamespace(**values)
        self.results: dict[str, Any] = {}
        self._folder = Path(values.pop("output_dir", None) or _interactive_folder(name))
        self._given = {key: audit.as_given(given[key], value) for key, value in values.items()}
        self._as_typed = {key: given[key] for key in accepted}
        self._namespace = namespace
        self._owns_names = False
        self._steps = Steps(name, self._forget)
        self._progress: Any = None
        self._exhibits: dict[str, Exhibit] = {}
        self._files: dict[str, pd.DataFrame] = {}
        self._key_chart = ""
        self.basis_left_out = os.environ.get(markup.BASIS_LEFT_OUT, "").split()
        self._from_samples = json.loads(os.environ.get(markup.FROM_SAMPLES, "{}"))
        self.set_currency("currency units")

    @classmethod
    def of(cls, name: str, namespace: Mapping[str, Any]) -> "Workbook":
        """For a notebook that declares each parameter with a kind of `lifebooks.parameters`."""
        book = cls(name, kinds_in(namespace), namespace)
        book._owns_names = True
        return book

    def set_currency(self, unit: str, typical_amount: float = 1000) -> None:
        """Exhibits label amounts with `unit`, and format them with `money`."""
        self.unit = unit
        self.money = ",.0f" if abs(typical_amount) >= 1000 else ",.2f"

    def say(self, text: str) -> None:
        """A paragraph built from results. Only `**bold**` is markup."""
        _show(markup.paragraph(text), text)

    def warn(self, text: str) -> None:
        """Something that the reader must know. It is repeated beside the answer."""
        self._steps.current.warnings.append(text)
        _show(markup.warning(text), text)

    def compare(self, what: str, here: ArrayLike, library: ArrayLike, unmoved: str) -> None:
        """Warn if a step's value has parted from the library's, on which `unmoved` rests."""
        if text := doubts.parting(what, here, library, unmoved):
            self.warn(text)

    def table(
        self, frame: pd.DataFrame, title: str, formats: Formats = "", show: bool = True
    ) -> None:
        """Show a table and keep it for Excel. Put the unit in the title or the headers.

        `formats` is a Python format such as `,.0f` or `.2%`, or a mapping from column or row
        labels to formats. A long table with `show=False` goes to Excel alone.
        """
        self._exhibits[title] = Exhibit.of(frame, title, formats)
        self._steps.current.entries.add(("table", title))
        if show:
            _show(self._exhibits[title].html(), title)

    def figure(self, figure: explorer.Chart, alt: str, key: bool = False) -> None:
        """Show a figure, or that of some axes. `alt` says it to someone who cannot see it.

        The `key` chart also stands under the answer, at the top of the notebook and the report.
        """
        image = explorer.png(figure)
        if key:
            self._key_chart = markup.image(b64encode(image).decode(), alt)
        _show_image(image, alt, key=key)

    def explore(
        self, draw: Callable[..., explorer.Chart], alt: str, in_report: str = "", **controls: Any
    ) -> None:
        """Show `draw(**values)`, redrawn whenever a slider or menu in `controls` moves.

        `in_report` names a slider that also moves in the report, through frames drawn in advance.
        """
        if in_report and not hasattr(controls.get(in_report), "step"):
            raise ValueError(f"in_report must name one of the sliders, and '{in_report}' does not.")
        widget, image = explorer.explorer(draw, controls)
        live = widget._repr_mimebundle_()
        if in_report and os.environ.get(markup.FOR_A_REPORT):
            live[markup.FRAMES] = explorer.frames(draw, controls, in_report, image)
        _show_image(image, alt, live, caption=f"{explorer.settings(controls)}.")

    def progress(self, share: float, text: str = "Simulating") -> None:
        """Say how far a long step has got: in Lab and on the command line, not in the report."""
        words = f"{text}: {share:.0%}" if share < 1 else ""
        line = {"text/markdown": words, markup.PROGRESS: words}
        if self._progress is None:
            self._progress = display(line, raw=True, display_id=True)
        else:
            self._progress.update(line, raw=True)
        if share >= 1:
            self._progress = None

    def show_inputs(self) -> None:
        """Show the rows, totals and ranges of the inputs read since this was last called."""
        shown = [reading for step in self._steps for reading in step.shown]
        unseen = [reading for reading in self._readings() if reading not in shown]
        self._steps.current.shown += unseen
        if unseen:
            _show(audit.readings_html(unseen), "What was read")
        self._warn_of_inputs()

    def show_basis(
        self, basis: "Basis", value: "Value | None" = None, what: str = "the best estimate"
    ) -> None:
        """Show the basis and its warnings, whose effects are measured on `value(basis)`."""
        self.show_inputs()
        described = basis.to_frame()
        self.table(described, "The basis")
        self.record({"basis": {"date": basis.valuation.date, "used": described["Used"]}})
        for text in basis.warnings(value, what):
            self.warn(text)

    def basis(
        self, *rows: tuple[str, Literal["real", "synthetic", "assumed", "yours"], str]
    ) -> None:
        """Say of each ingredient whether it is real, synthetic, assumed or the user's, and why."""
        frame = pd.DataFrame(rows, columns=["Item", "Status", "Detail"])
        synthetic = [SYNTHETIC, *self._from_samples]
        is_made_up = frame["Detail"].map(lambda text: any(name in text for name in synthetic))
        frame.loc[is_made_up & (frame["Status"] != "assumed"), "Status"] = "synthetic"
        self.table(frame, "What is real, synthetic or assumed")

    def check(self, identities: Mapping[str, Any], advice: str = "") -> None:
        """Show identities that must hold for any input. One that fails stops the run.

        `advice` tells someone whose edit broke one what to do instead.
        """
        held = {claim: bool(holds) for claim, holds in identities.items()}
        waived = [claim for step in self._steps for claim in step.waived]
        broken = [claim for claim, holds in held.items() if not holds and claim not in waived]
        for step in self._steps:
            step.failed = [claim for claim in step.failed if claim not in held]
        self._steps.current.failed += broken
        if broken:
            raise AssertionError(_withdrawn(doubts.failed_checks(broken, advice)))
        self.table(pd.DataFrame({"Identity": list(held), "Holds": list(held.values())}), "Checks")

    def waive(self, claim: str) -> None:
        """Let the run go on though this check fails, and say so beside the answer."""
        self._steps.current.waived.append(claim)
        self.warn(f"This copy waives the check “{claim}”, so its figures need not agree on that.")

    def record(self, results: Mapping[str, Any]) -> None:
        """Add to `results.json`. A key `a.b` is stored as `results["a"]["b"]`."""
        for key, value in results.items():
            *parents, leaf = key.split(".")
            branch = self.results
            for parent in parents:
                branch = branch.setdefault(parent, {})
            branch[leaf] = audit.plain(value, key)
            self._steps.current.entries.add(("result", key))

    def output(self, name: str, frame: pd.DataFrame, sex: str | None = None) -> None:
        """Add a CSV file, such as a table that another workbook can take.

        A table of one `sex` says so in a last column, so that it never passes for the other's.
        """
        self._files[name] = frame.assign(sex=sex) if sex in ("male", "female") else frame
        self._steps.current.entries.add(("file", name))

    def answer(self, text: str, *figures: tuple[str, float, str]) -> None:
        """The sentences and the key figures (label, value, format) that open the report."""
        self._steps.mark_answer()
        self._require_same_parameters()
        self._warn_of_inputs()
        warnings = self._doubts_of_the_run() + self._warnings()
        warnings += doubts.other_currency(self._readings(), self.unit)
        if self._from_samples and os.environ.get(markup.HAS_OWN_DATA):
            warnings.append(doubts.still_synthetic(self._from_samples))
        keys = [{"label": label, "value": value, "format": spec} for label, value, spec in figures]
        self.record({"summary": {"answer": text, "figures": keys, "warnings": warnings}})
        shown = markup.answer(self.results["summary"])
        _show(shown, text)
        fill_preview(shown + self._key_chart, text)

    def finish(self) -> None:
        """Show the audit trail, and write `results.json`, `tables.xlsx` and the outputs."""
        self._require_same_parameters()
        if failed := [claim for step in self._steps for claim in step.failed]:
            raise AssertionError(f"Nothing is written. {doubts.failed_checks(failed)}")
        if behind := self._steps.left_behind():
            raise InputError(f"Nothing is written. {doubts.out_of_date(behind)}")
        self.show_inputs()
        origin = audit.provenance(self._readings(), self._given.get("seed"))
        for title, rows in audit.trail_rows(self._given, origin).items():
            if rows:
                self.table(pd.DataFrame(rows, columns=["Name", "Value"]), title)
        stored = {
            "format": audit.RESULTS_FORMAT,
            "results": self.results,
            "parameters": self._given,
            "provenance": origin,
        }
        files = {name: csv_file(frame) for name, frame in self._files.items()}
        files["results.json"] = json.dumps(stored, indent=2, allow_nan=False).encode()
        files["tables.xlsx"] = excel_workbook(list(self._exhibits.values()))
        write_files(self._folder, files)

    def _require_same_parameters(self) -> None:
        # A notebook with an `accepted` cell may use a parameter's name for something else. There,
        # only a run of the parameters cell itself can tell of a change.
        was_run = any(step.sets >= self._as_typed.keys() for step in self._steps)
        live = self._namespace if self._owns_names or was_run else {}
        if text := doubts.changed_parameters(self._as_typed, live):
            raise InputError(_withdrawn(text))

    def _doubts_of_the_run(self) -> list[str]:
        if behind := self._steps.left_behind():
            return [doubts.out_of_date(behind)]
        failed = self._steps.still_failing()
        return [doubts.failed_checks(failed)] if failed else []

    def _warnings(self) -> list[str]:
        return list(dict.fromkeys(text for step in self._steps for text in step.warnings))

    def _warn_of_inputs(self) -> None:
        for text in (text for reading in self._readings() for text in reading.warnings):
            if text not in self._warnings():
                self.warn(text)

    def _readings(self) -> Sequence[Reading]:
        return list({repr(each): each for step in self._steps for each in step.readings}.values())

    def _forget(self, entry: Entry) -> None:
        kind, key = entry
        kept: dict[str, Any] = self._exhibits if kind == "table" else self._files
        if kind == "result":
            kept, (*parents, key) = self.results, key.split(".")
            for parent in parents:
                kept = kept.get(parent, {})
        kept.pop(key, None)


def _withdrawn(reason: str) -> str:
    """Put the reason in place of the answer at the top of the notebook."""
    fill_preview(markup.warning(reason), reason)
    return reason


def _interactive_folder(name: str) -> Path:
    """Apart from the runner's folders, where new numbers would sit beside an older report."""
    here = Path.cwd()
    return (here.parent if here.name == "notebooks" else here) / "reports" / "interactive" / name


def _show(html: str, text: str) -> None:
    display({"text/html": html, "text/plain": text}, raw=True)


def _show_image(image: bytes, alt: str, live: Any = None, **about: Any) -> None:
    bundle = {**(live or {}), "image/png": b64encode(image).decode(), "text/plain": alt}
    display(bundle, metadata={"image/png": {"alt": alt, "width": 740, **about}}, raw=True)
