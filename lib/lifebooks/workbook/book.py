"""A notebook's record: it checks the parameters, shows what is found, and writes it at the end."""

import json
import os
from base64 import b64encode
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from lifebooks import kinds
from lifebooks.inputs.journal import Reading, start_journal
from lifebooks.processors import use_one_blas_thread
from lifebooks.workbook import audit, explorer, markup
from lifebooks.workbook.declarations import kinds_in
from lifebooks.workbook.exhibits import Exhibit, Formats, csv_file, excel_workbook
from lifebooks.workbook.outputs import write_files
from lifebooks.workbook.preview import fill_preview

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
        self.parameters = SimpleNamespace(**values)
        self.results: dict[str, Any] = {}
        self._folder = Path(values.pop("output_dir", None) or _interactive_folder(name))
        self._given = {key: audit.as_given(given[key], value) for key, value in values.items()}
        self._journal = start_journal()
        self._readings_shown = 0
        self._progress: Any = None
        self._exhibits: dict[str, Exhibit] = {}
        self._files: dict[str, pd.DataFrame] = {}
        self._warnings: list[str] = []
        self._key_chart = ""
        self.basis_left_out = os.environ.get(markup.BASIS_LEFT_OUT, "").split()
        self.set_currency("currency units")

    @classmethod
    def of(cls, name: str, namespace: Mapping[str, Any]) -> "Workbook":
        """For a notebook that declares each parameter with a kind of `lifebooks.parameters`."""
        return cls(name, kinds_in(namespace), namespace)

    def set_currency(self, unit: str, typical_amount: float = 1000) -> None:
        """Exhibits label amounts with `unit`, and format them with `money`."""
        self.unit = unit
        self.money = ",.0f" if abs(typical_amount) >= 1000 else ",.2f"

    def say(self, text: str) -> None:
        """A paragraph built from results. Only `**bold**` is markup."""
        _show(markup.paragraph(text), text)

    def warn(self, text: str) -> None:
        """Something that the reader must know. It is repeated beside the answer."""
        if text not in self._warnings:
            self._warnings.append(text)
        _show(markup.warning(text), text)

    def table(
        self, frame: pd.DataFrame, title: str, formats: Formats = "", show: bool = True
    ) -> None:
        """Show a table and keep it for Excel. Put the unit in the title or the headers.

        `formats` is a Python format such as `,.0f` or `.2%`, or a mapping from column or row
        labels to formats. A long table with `show=False` goes to Excel alone.
        """
        self._exhibits[title] = Exhibit.of(frame, title, formats)
        if show:
            _show(self._exhibits[title].html(), title)

    def figure(self, figure: Figure, alt: str, key: bool = False) -> None:
        """Show a figure. `alt` says what it shows to someone who cannot see it.

        The `key` chart also stands under the answer, at the top of the notebook and the report.
        """
        image = explorer.png(figure)
        if key:
            self._key_chart = markup.image(b64encode(image).decode(), alt)
        _show_image(image, alt, key=key)

    def explore(
        self, draw: Callable[..., Figure], alt: str, in_report: str = "", **controls: Any
    ) -> None:
        """Show `draw(**values)`, redrawn whenever a slider or menu in `controls` moves.

        `in_report` names a slider that also moves in the report, through frames drawn in advance.
        """
        if in_report and not hasattr(controls.get(in_report), "step"):
            raise ValueError(f"in_report must name one of the sliders, and '{in_report}' does not.")
        widget, image = explorer.explorer(draw, controls)
        live = widget._repr_mimebundle_()
        if in_report and os.environ.get(markup.FOR_A_REPORT):
            live[markup.FRAMES] = explorer.frames(draw, controls, in_report)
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
        unseen = self._readings()[self._readings_shown :]
        self._readings_shown += len(unseen)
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
        self.table(frame, "What is real, synthetic or assumed")

    def check(self, identities: Mapping[str, Any]) -> None:
        """Show identities that must hold for any input. One that fails stops the run."""
        broken = [claim for claim, holds in identities.items() if not holds]
        if broken:
            raise AssertionError(f"A check failed, so no result is given: {'; '.join(broken)}")
        self.table(pd.DataFrame({"Identity": list(identities), "Holds": True}), "Checks")

    def record(self, results: Mapping[str, Any]) -> None:
        """Add to `results.json`. A key `a.b` is stored as `results["a"]["b"]`."""
        for key, value in results.items():
            *parents, leaf = key.split(".")
            branch = self.results
            for parent in parents:
                branch = branch.setdefault(parent, {})
            branch[leaf] = audit.plain(value, key)

    def output(self, name: str, frame: pd.DataFrame, sex: str | None = None) -> None:
        """Add a CSV file, such as a table that another workbook can take.

        A table of one `sex` says so in a last column, so that it never passes for the other's.
        """
        self._files[name] = frame.assign(sex=sex) if sex in ("male", "female") else frame

    def answer(self, text: str, *figures: tuple[str, float, str]) -> None:
        """The sentences and the key figures (label, value, format) that open the report."""
        self._warn_of_inputs()
        keys = [{"label": label, "value": value, "format": spec} for label, value, spec in figures]
        self.record({"summary": {"answer": text, "figures": keys, "warnings": self._warnings}})
        shown = markup.answer(self.results["summary"])
        _show(shown, text)
        fill_preview(shown + self._key_chart, text)

    def finish(self) -> None:
        """Show the audit trail, and write `results.json`, `tables.xlsx` and the outputs."""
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

    def _warn_of_inputs(self) -> None:
        for text in (text for reading in self._journal for text in reading.warnings):
            if text not in self._warnings:
                self.warn(text)

    def _readings(self) -> Sequence[Reading]:
        return list({repr(reading): reading for reading in self._journal}.values())


def _interactive_folder(name: str) -> Path:
    """Apart from the runner's folders, where new numbers would sit beside an older report."""
    here = Path.cwd()
    return (here.parent if here.name == "notebooks" else here) / "reports" / "interactive" / name


def _show(html: str, text: str) -> None:
    display({"text/html": html, "text/plain": text}, raw=True)


def _show_image(image: bytes, alt: str, live: Any = None, **about: Any) -> None:
    bundle = {**(live or {}), "image/png": b64encode(image).decode(), "text/plain": alt}
    display(bundle, metadata={"image/png": {"alt": alt, "width": 740, **about}}, raw=True)
