"""The manual's examples and links. A fenced block with a file's name is saved under that name."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from notebook_runs import ROOT, copy_of_checkout, published_file

PAGES = sorted(path.relative_to(ROOT).as_posix() for path in (ROOT / "docs").rglob("*.md"))
BLOCK = re.compile(r"^```(\w*) ?(\S*)\n(.*?)^```", re.M | re.S)
SMALLER = "real_books.py\n", "real_books.py 25000 250\n"  # in full it takes minutes
DOWNLOADS = {
    "Deaths_1x1.txt": "hmd/PRT.Deaths_1x1.txt",
    "Exposures_1x1.txt": "hmd/PRT.Exposures_1x1.txt",
    "USA.mltper_1x1.txt": "hmd/USA.mltper_1x1.txt",
    "nationallifetables3yruk.xlsx": "ons/nationallifetables3yruk.xlsx",
    "EIOPA_RFR_20221231_Term_Structures.xlsx": "eiopa/EIOPA_RFR_20221231_Term_Structures.xlsx",
    "ew_male_1961_2011.csv": "ew_male_1961_2011.csv",
}


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES)
def test_every_example_runs(page, tmp_path):
    folder = copy_of_checkout(tmp_path)
    blocks = BLOCK.findall((ROOT / page).read_text("utf-8"))
    for name, original in DOWNLOADS.items():
        if any(name in text for _, _, text in blocks):
            shutil.copyfile(published_file(original), folder / name)
    if any("countries" in text for _, _, text in blocks):
        shutil.copytree(published_file("countries/SWE.csv.gz").parent, folder / "countries")
    active = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    programs = {"sh": ["bash", "-ec"], "python": [sys.executable, "-c"]}
    for language, name, text in blocks:
        if name:
            (folder / name).write_text(text, "utf-8")
        else:
            words = [*programs[language], text.replace(*SMALLER)]
            done = subprocess.run(words, cwd=folder, env=active, capture_output=True, check=False)
            assert done.returncode == 0, f"{text}\n{done.stderr.decode()}"


@pytest.mark.parametrize("page", PAGES)
def test_every_example_file_is_used_by_an_example(page):
    blocks = BLOCK.findall((ROOT / page).read_text("utf-8"))
    used = "".join(text for _, _, text in blocks)
    assert [name for _, name, _ in blocks if name not in used] == []


@pytest.mark.parametrize("page", [*PAGES, "README.md", "notebooks/START.md"])
def test_every_link_leads_somewhere(page):
    links = re.findall(r'(?:\]\(|src=")([^)"#]*)#?([^)"]*)', (ROOT / page).read_text("utf-8"))
    for file, anchor in links:
        target = (ROOT / page).parent / file if file else ROOT / page
        assert target.is_file(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
