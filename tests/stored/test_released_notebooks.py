"""Users keep copies of a release's notebooks and study, and upgrade the library under them."""

import json
import subprocess
import zipfile

import pytest

from notebook_runs import ROOT, command

RELEASES = ["5158470"]


@pytest.mark.slow
@pytest.mark.parametrize("commit", RELEASES)
def test_a_release_s_notebooks_and_sample_study_run_on_this_library(commit, tmp_path):
    words = ["git", "archive", "-o", tmp_path / "release.zip", commit, "notebooks", "data"]
    if subprocess.run(words, cwd=ROOT, capture_output=True, check=False).returncode:
        pytest.skip(f"This checkout's history does not reach {commit}")
    with zipfile.ZipFile(tmp_path / "release.zip") as archive:
        archive.extractall(tmp_path)
    (tmp_path / "data" / "study.yaml").rename(tmp_path / "study.yaml")

    for out, study in (("defaults", ()), ("study", ("-f", "study.yaml"))):
        done = command("run", *study, "-p", "scenarios", 500, "--out", out, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        for released in (tmp_path / "notebooks").glob("*.ipynb"):
            executed = tmp_path / out / released.stem / released.name
            assert sources(released) <= sources(executed)


def sources(notebook):
    return {"".join(cell["source"]) for cell in json.loads(notebook.read_bytes())["cells"]}
