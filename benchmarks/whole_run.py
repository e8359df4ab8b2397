"""The default `lifebooks run`, warm, beside as many notebooks that only import the library.

Each of those keeps its workbook's import statements and nothing else. The same command
executes and exports them. A bare `import lifebooks`, which loads next to nothing, is shown too.
"""

import ast
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
from timing import seconds

from lifebooks.source import bundled

GOAL = 3


def imports_of(path):
    cells = [c.source for c in nbformat.read(path, as_version=4).cells if c.cell_type == "code"]
    statements = ast.parse("\n".join(cells)).body
    imports = [ast.unparse(s) for s in statements if isinstance(s, ast.Import | ast.ImportFrom)]
    return "\n".join(imports)


def notebooks(sources, folder):
    for number, source in enumerate(sources):
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)])
        nbformat.write(notebook, path := Path(folder) / f"only_{number}.ipynb")
        yield path


def timed(folder, *arguments):
    words = [sys.executable, "-m", "lifebooks", *arguments]
    return seconds(lambda: subprocess.run(words, cwd=folder, check=True, capture_output=True), 3)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        imports = [imports_of(path) for path in bundled("notebooks").glob("*.ipynb")]
        floor = timed(folder, "run", *notebooks(imports, folder))
        bare = timed(folder, "run", *notebooks(["import lifebooks"] * len(imports), folder))
        whole = timed(folder, "run", "--force")
        verdict = "met" if whole <= GOAL * floor else "MISSED"
        print(
            f"Default run: {whole:.1f} s, imports only {floor:.1f} s, {whole / floor:.1f} times "
            f"(goal: at most {GOAL}, {verdict})"
        )
        print(f"Again with nothing changed: {timed(folder, 'run'):.2f} s (goal: under 2)")
        print(f"A bare import: {bare:.1f} s, {whole / bare:.1f} times")
        print(f"lifebooks --help: {timed(folder, '--help'):.2f} s")
