import ast
import json
import re
import subprocess
import sys
import tomllib
import venv
import zipfile
from importlib.metadata import packages_distributions

import pytest
import yaml

from notebook_runs import ROOT, copy_of_checkout, numbers_in, results_of

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]


def test_the_conda_environment_has_the_same_packages_and_bounds():
    *conda, from_pip = yaml.safe_load((ROOT / "environment.yml").read_bytes())["dependencies"]
    own = {f"python{PROJECT['requires-python']}", "pip", "--editable ."}
    assert {*conda, *from_pip["pip"]} == {*PROJECT["dependencies"], *EXTRAS["test"], *own}


def test_whatever_the_library_imports_is_a_dependency():
    declared = {re.split("[<>=]", each)[0] for each in PROJECT["dependencies"] + EXTRAS["cluster"]}
    nodes = [n for f in (ROOT / "lib").rglob("*.py") for n in ast.walk(ast.parse(f.read_bytes()))]
    modules = [alias.name for n in nodes if isinstance(n, ast.Import) for alias in n.names]
    modules += [n.module for n in nodes if isinstance(n, ast.ImportFrom)]
    foreign = {name.split(".")[0] for name in modules} - {"lifebooks", *sys.stdlib_module_names}
    providers = packages_distributions()
    needed = {providers[name][0].lower() for name in foreign}
    assert needed - declared == set()


def run(*words, cwd):
    done = subprocess.run(words, cwd=cwd, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr


def wheel(checkout):
    (checkout / "data" / "private").mkdir()
    (checkout / "data" / "private" / "pensioners.csv").write_text("not for the wheel")
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", ".", cwd=checkout)
    [built] = checkout.glob("*.whl")
    with zipfile.ZipFile(built) as archive:
        assert [name for name in archive.namelist() if "private" in name] == []
    return built


def git_url(checkout):
    run("git", "init", cwd=checkout)
    run("git", "add", ".", cwd=checkout)
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    run("git", *identity, "commit", "-m", "A copy", cwd=checkout)
    return f"git+{checkout.as_uri()}"


def lower_bounds(checkout):
    exactly = [re.sub(",.*", "", each).replace(">=", "==") for each in PROJECT["dependencies"]]
    (checkout / "oldest.txt").write_text("\n".join([*exactly, str(checkout)]))
    return f"--requirement={checkout / 'oldest.txt'}"


@pytest.mark.slow
@pytest.mark.parametrize("package", [wheel, git_url, lower_bounds])
def test_a_clean_install_runs_every_workbook_outside_the_checkout(package, tmp_path):
    requirement = package(copy_of_checkout(tmp_path))
    venv.create(tmp_path / "environment", with_pip=True)
    programs = tmp_path / "environment" / ("Scripts" if sys.platform == "win32" else "bin")
    run(programs / "pip", "install", "--no-compile", requirement, cwd=tmp_path)
    (desk := tmp_path / "my désk").mkdir()
    run(programs / "lifebooks", "run", "-p", "scenarios", "200", cwd=desk)
    run(programs / "lifebooks", "init", "mine", cwd=desk)
    assert len(list(desk.glob("reports/*/report.html"))) == 10
    assert len(list(desk.glob("mine/notebooks/*.ipynb"))) == 10
    stored = json.loads((desk / "reports/07_worst_case_thiele/results.json").read_bytes())
    assert stored["results"]["premium"] == pytest.approx(0.39639, abs=5e-6)
    if package is lower_bounds:
        assert_readers_and_answers_hold(programs, desk)


def assert_readers_and_answers_hold(programs, desk):
    """The default reports read no Excel and no Parquet, so the readers' own tests run too."""
    run(programs / "pip", "install", "pytest", "nbval", "pytest-xdist", "openpyxl", cwd=desk)
    run(programs / "pytest", "-p", "no:cacheprovider", "tests/inputs", "tests/records", cwd=ROOT)
    for name in ("00", "01", "03", "09"):
        [path] = desk.glob(f"reports/{name}_*/results.json")
        oldest = numbers_in(json.loads(path.read_bytes())["results"])
        assert oldest == pytest.approx(numbers_in(results_of(name)), rel=1e-4, abs=1e-7)
