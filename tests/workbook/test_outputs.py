import warnings
from errno import ENOSPC
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output

from lifebooks import InputError
from lifebooks.core.compiling import compiled
from lifebooks.workbook import audit, markup
from lifebooks.workbook.export import report_html
from lifebooks.workbook.outputs import write_files


def test_a_file_that_cannot_be_replaced_rolls_the_others_back(tmp_path):
    write_files(tmp_path, {"a.json": b"old"})
    (tmp_path / "z.xlsx").mkdir()
    with pytest.raises(InputError, match=r"z\.xlsx cannot be written"):
        write_files(tmp_path, {"a.json": b"new", "b.csv": b"new", "z.xlsx": b"new"})
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.json", "z.xlsx"]
    assert (tmp_path / "a.json").read_bytes() == b"old"


def test_a_full_disk_is_named_and_loses_nothing(tmp_path, monkeypatch):
    write_files(tmp_path, {"a.json": b"old"})
    monkeypatch.setattr(Path, "write_bytes", Mock(side_effect=OSError(ENOSPC, "No space left")))
    with pytest.raises(InputError, match="cannot be written: No space left"):
        write_files(tmp_path, {"a.json": b"new"})
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_a_loop_is_compiled_though_it_cannot_be_kept_on_disk():
    namespace = {}
    exec("def double(x): return 2 * x", namespace)  # numba finds no folder for this either
    assert compiled(namespace["double"])(21) == 42


def test_a_result_that_is_not_a_number_stops_the_run():
    with pytest.raises(ArithmeticError, match=r"scr\.total"):
        audit.plain({"total": np.array([1, np.nan])}, "scr")


def test_large_key_figures_are_in_millions():
    shown = [markup.headline(value, ",.0f") for value in (9_999_999.0, -1_783_055_411.0, -0.2)]
    assert shown == ["9,999,999", "−1,783.1m", "0"]


def test_a_python_warning_reaches_the_report_without_the_machine_s_path():
    printed = warnings.formatwarning("overflow in exp", RuntimeWarning, __file__, 1)
    printed = f"Matplotlib created a temporary cache directory at {__file__}\n{printed}"
    cell = new_code_cell(outputs=[new_output("stream", name="stderr", text=printed)])
    html = report_html(new_notebook(cells=[cell]), "own")
    assert "<pre>\nRuntimeWarning: overflow in exp\n</pre>" in html
