import pytest
from threadpoolctl import threadpool_limits


@pytest.fixture(autouse=True, scope="session")
def one_blas_thread():
    """Tests run side by side, and the matrices are too small to gain from threads."""
    import scipy.linalg  # noqa: F401  (its library must be loaded to be limited)

    with threadpool_limits(1, "blas"):
        yield


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes to a scratch file, and gives its path."""

    def write(content, name="file.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return str(path)

    return write
