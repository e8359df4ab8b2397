"""The summary page: each workbook's answer, what failed, and the variants side by side."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

from markupsafe import Markup

from lifebooks.workbook import markup
from lifebooks.workbook.export import page
from lifebooks.workbook.notebook import title_of
from lifebooks.workbook.outputs import write_files
from lifebooks.workbook.study import VARIANTS, Plan

# A refusal names a life's id, which is for whoever ran it, and not for a page that circulates.
_ID = re.compile(r"(?<=\d) \(id [^)]*\)")


def write_index(plan: Plan, failures: Mapping[str, str], out: Path) -> None:
    """Reports that earlier runs left in `out` stay listed, marked as earlier."""
    failures = {name: _ID.sub("", cause) for name, cause in failures.items()}
    titles = {j.name: j.notebook.title for j in plan.jobs if not j.name.startswith(f"{VARIANTS}/")}
    earlier = {path.parent.name for path in out.glob("*/report.html")} - titles.keys()
    titles |= {name: _earlier_title(out / name) for name in earlier}
    entries = []
    for name, title in sorted(titles.items()):
        summary = _summary(out / name)
        varied = {variant: jobs[name] for variant, jobs in plan.variants.items() if name in jobs}
        finished = {variant: job for variant, job in varied.items() if job not in failures}
        compared = summary and finished and name not in failures
        entries.append(
            {
                "name": name,
                "title": title,
                "earlier": name in earlier,
                "link": _link(name) if (out / name / "report.html").is_file() else None,
                "failure": failures.get(name),
                "answer": summary and Markup(markup.answer(summary)),
                "comparison": compared and Markup(_comparison(name, plan, finished, out)),
                "variant_links": [(variant, _link(job)) for variant, job in finished.items()],
                "variant_failures": [(v, failures[j]) for v, j in varied.items() if j in failures],
            }
        )
    html = page("index.html", title="Summary of the study", entries=entries, failed=list(failures))
    write_files(out, {"index.html": html.encode()})


def _link(job: str) -> str:
    return quote(job) + "/"


def _earlier_title(folder: Path) -> str:
    try:
        return title_of(json.loads(next(folder.glob("*.ipynb")).read_bytes())["cells"], folder.name)
    except (StopIteration, ValueError, KeyError):
        return folder.name


def _summary(folder: Path) -> Any:
    """None for a notebook of the user's that gives no answer."""
    try:
        return json.loads((folder / "results.json").read_bytes())["results"]["summary"]
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _comparison(name: str, plan: Plan, finished: Mapping[str, str], out: Path) -> str:
    """A row for the study as it stands and for each variant, with the change in each figure."""
    base = _summary(out / name)["figures"]
    base_name = next((variant for variant, jobs in plan.variants.items() if not jobs), "base")
    rows = [[base_name, *(markup.headline(f["value"], f["format"]) for f in base)]]
    for variant, job in finished.items():
        values = {f["label"]: f["value"] for f in (_summary(out / job) or {}).get("figures", [])}
        rows.append([variant, *(_beside(values.get(figure["label"]), figure) for figure in base)])
    header = ["Variant", *(figure["label"] for figure in base)]
    return markup.table("Comparison of variants", header, rows, [False] + [True] * len(base))


def _beside(value: Any, base: Mapping[str, Any]) -> str:
    text = markup.headline(value, base["format"])
    if not all(isinstance(each, int | float) for each in (value, base["value"])):
        return text
    if base["value"] <= 0 or base["format"].endswith("%"):
        return text
    return f"{text} ({markup.formatted(value / base['value'] - 1, '+.1%')})"
