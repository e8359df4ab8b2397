"""Run notebooks and store their outputs, so that they read on opening and nbval can check them.

It also seals each notebook, by which the runner tells it from an edited copy.

Run it after a change that is meant to move an output, and read the difference before committing:

    python scripts/store_outputs.py notebooks/01_mortality_fitting.ipynb
"""

import io
import re
import sys
import tempfile
from base64 import b64decode, b64encode
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient
from PIL import Image

from lifebooks.workbook.markup import PROGRESS, WIDGET
from lifebooks.workbook.notebook import OURS, digest_of_cells

MAX_BYTES = 1_000_000
_EMBEDDED_PNG = re.compile(r"(?<=data:image/png;base64,)[\w+/=]+")


def store_outputs(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as folder:
        NotebookClient(notebook, record_timing=False, store_widget_state=False).execute(cwd=folder)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            kept = [each for each in cell.outputs if PROGRESS not in each.get("data", {})]
            # The audit trail describes one run on one machine.
            cell.outputs = [] if "book.finish()" in cell.source else list(map(_at_rest, kept))
    notebook.metadata.pop("widgets", None)
    notebook.metadata.language_info = {"name": "python"}
    notebook.metadata[OURS] = {"seal": digest_of_cells(notebook.cells)}
    text = nbformat.writes(notebook) + "\n"
    if len(text.encode()) > MAX_BYTES:
        sys.exit(f"{path.name} would take {len(text.encode()):,} bytes, of {MAX_BYTES:,} allowed.")
    path.write_text(text, encoding="utf-8", newline="\n")


def _at_rest(output: Any) -> Any:
    """With no widget, which needs a kernel and would hide its picture, and with smaller images."""
    data = output.get("data", {})
    data.pop(WIDGET, None)
    if "image/png" in data:
        data["image/png"] = _with_palette(data["image/png"])
    if "text/html" in data:
        data["text/html"] = _EMBEDDED_PNG.sub(lambda png: _with_palette(png[0]), data["text/html"])
    return output


def _with_palette(png: str) -> str:
    image = Image.open(io.BytesIO(b64decode(png))).convert("RGB")
    stream = io.BytesIO()
    image.quantize(255, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        stream, "PNG", optimize=True
    )
    return b64encode(stream.getvalue()).decode()


if __name__ == "__main__":
    for name in sys.argv[1:]:
        store_outputs(Path(name))
