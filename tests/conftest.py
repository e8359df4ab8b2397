import numpy as np
import pandas as pd
import pytest

from lifebooks.processors import use_one_blas_thread
from notebook_runs import published_file


@pytest.fixture(autouse=True, scope="session")
def one_blas_thread():
    use_one_blas_thread()


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes to a scratch file, and gives its path."""

    def write(content, name="file.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return str(path)

    return write


@pytest.fixture(scope="session")
def swedes():
    """The Sundsvall records, with their decimal years as the nearest days."""
    rows = pd.read_csv(published_file("records/oldmort.csv"))

    def day(years):
        first, following = ((years // 1 - 1970 + n).astype(int).to_numpy() for n in (0, 1))
        first, following = (each.astype("M8[Y]").astype("M8[D]") for each in (first, following))
        days = np.round(years % 1 * (following - first).astype(int)).astype(int).to_numpy()
        return (first + days).astype(str)

    return rows[["id", "sex", "region"]].assign(
        date_of_birth=day(rows["birthdate"]),
        entry_date=day(rows["birthdate"] + rows["enter"]),
        exit_date=day(rows["birthdate"] + rows["exit"]),
        exit_reason=np.where(rows["event"], "death", "left"),
    )
