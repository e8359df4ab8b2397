"""The repair of a correlation matrix that has no Cholesky factor."""

import numpy as np

from lifebooks.core import Floats

LEAST_EIGENVALUE = 1e-8


def nearest_correlation(matrix: Floats) -> Floats:
    """The nearest positive definite matrix with a unit diagonal, in the Frobenius norm.

    Higham's (2002) alternating projections, with Dykstra's correction.
    """
    current = (matrix + matrix.T) / 2
    correction = np.zeros_like(current)
    for _ in range(10_000):
        shifted = current - correction
        values, vectors = np.linalg.eigh(shifted)
        definite = (vectors * np.maximum(values, LEAST_EIGENVALUE)) @ vectors.T
        correction = definite - shifted
        current = definite.copy()
        np.fill_diagonal(current, 1.0)
        if np.abs(current - definite).max() < 1e-7:
            # Scaling to a unit diagonal, unlike overwriting it, keeps the matrix definite.
            spread = np.sqrt(np.diag(definite))
            return (definite + definite.T) / 2 / np.outer(spread, spread)
    raise ArithmeticError("The search for the nearest correlation matrix did not converge.")
