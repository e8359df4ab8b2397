import pytest

from lifebooks.processors import use_one_blas_thread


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
