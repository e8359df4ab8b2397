"""Carrying rates on from the last age that the data can support to the end of life."""

import numpy as np
from scipy.special import expit, logit

from lifebooks.core import Floats
from lifebooks.errors import InputError

METHODS = ("kannisto", "log_quadratic")
SLOPE_AGES = 15
LEAST_SLOPE = 0.05
RISING_FROM = 90
LIMIT_AGE = 130


def close(rates: Floats, first_age: int, last_age: int, method: str = "kannisto") -> Floats:
    """q from `first_age` to `last_age`, from central rates on the first axis that stop short.

    Both methods start from the last rate given. `kannisto` continues logit m in a line, at its
    slope over the last 15 ages but at least 0.05 a year. `log_quadratic` is Denuit and
    Goderniaux's ln q = c (130 - x)². From age 90, q is raised where need be so that it never falls.
    """
    join = first_age + len(rates) - 1
    if last_age <= join:
        raise InputError(f"The table's last age, {last_age}, must be above the age {join}.")
    beyond = np.arange(1, last_age - join + 1).reshape(-1, *[1] * (rates.ndim - 1))
    q = -np.expm1(-rates)
    if method == "kannisto":
        logits = logit(np.clip(rates[-SLOPE_AGES:], 1e-12, 0.99))
        steps = np.arange(len(logits)) - (len(logits) - 1) / 2
        slope = np.maximum(np.tensordot(steps, logits, 1) / (steps @ steps or 1), LEAST_SLOPE)
        tail = -np.expm1(-expit(logits[-1] + slope * beyond))
    else:
        tail = q[-1] ** ((1 - beyond / (max(LIMIT_AGE, last_age) - join)) ** 2)
    q = np.concatenate([q, tail])
    for row in range(max(min(RISING_FROM, join) - first_age, 0) + 1, len(q)):
        q[row] = np.maximum(q[row], q[row - 1])
    q[-1] = 1.0
    return q
