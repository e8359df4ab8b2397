"""The adaptive model as matrices: how its state moves in a year, and what is seen of it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag, solve_discrete_lyapunov

from lifebooks.core import Floats, Ints
from lifebooks.improving.constants import Constants, at_ages
from lifebooks.mortality.model_error import smooth_shapes

COHORTS_FROM = 45  # what marks a generation in youth says little of its old age
LONG_TERM_PERSISTENCE = 0.98
_PACE_REACH, _LONG_TERM_REACH = 8, 20  # years of age over which surprises are alike
_NO_IMPROVEMENT_AT = 115


@dataclass(frozen=True, eq=False)
class Dynamics:
    """The state is each age's level, the generations' effects, their wave, and the two paces.

    A year takes it to `move @ state + drift + noise @ normals`, and ln m is then
    `view @ state + blips @ normals`. The paces are weights on a few smooth shapes by age.
    """

    ages: Ints
    constants: Constants

    @cached_property
    def long_term(self) -> Floats:
        return at_ages({**self.constants.long_term, _NO_IMPROVEMENT_AT: 0}, self.ages)

    @cached_property
    def pace_shapes(self) -> Floats:
        return at_ages(self.constants.pace, self.ages)[:, None] * smooth_shapes(
            self.ages, _PACE_REACH
        )

    @cached_property
    def long_term_shapes(self) -> Floats:
        spread = self.constants.long_term_spread * self.long_term
        return spread[:, None] * smooth_shapes(self.ages, _LONG_TERM_REACH)

    @cached_property
    def parts(self) -> dict[str, slice]:
        sizes = {
            "level": len(self.ages),
            "cohort": int((self.ages >= COHORTS_FROM).sum()),
            "wave": 2,
            "pace": self.pace_shapes.shape[1],
            "long_term": self.long_term_shapes.shape[1],
        }
        ends = np.cumsum(list(sizes.values()))
        return {
            name: slice(end - n, end) for (name, n), end in zip(sizes.items(), ends, strict=True)
        }

    @property
    def size(self) -> int:
        return int(self.parts["long_term"].stop)

    @cached_property
    def move(self) -> sparse.csr_array:
        level, cohort, wave, pace, long_term = self.parts.values()
        move, root = np.zeros((self.size, self.size)), self.constants.wave_persistence
        move[level, level] = np.eye(len(self.ages))
        move[level, pace], move[level, long_term] = -self.pace_shapes, -self.long_term_shapes
        move[wave, wave] = np.array([[2 * root, -(root**2)], [1, 0]])
        move[cohort, cohort] = np.eye(cohort.stop - cohort.start, k=-1)
        move[cohort, wave][:1] = move[wave, wave][0]
        move[pace, pace] = self.constants.persistence * np.eye(pace.stop - pace.start)
        move[long_term, long_term] = LONG_TERM_PERSISTENCE * np.eye(self.size - pace.stop)
        return sparse.csr_array(move)

    @cached_property
    def drift(self) -> Floats:
        return np.pad(-self.long_term, (0, self.size - len(self.ages)))

    @cached_property
    def noise(self) -> Floats:
        constants, (_, cohort, _, pace, long_term) = self.constants, self.parts.values()
        generations = np.zeros((cohort.stop - cohort.start + 2, 2))
        generations[:-2][:1] = constants.wave, constants.cohort
        generations[-2, 0] = constants.wave
        return block_diag(
            self._by_age(
                at_ages(constants.step, self.ages), at_ages(constants.own_step, self.ages)
            ),
            generations,
            np.eye(pace.stop - pace.start),
            np.sqrt(1 - LONG_TERM_PERSISTENCE**2) * np.eye(long_term.stop - long_term.start),
        )

    @cached_property
    def view(self) -> sparse.csr_array:
        count, cohort = len(self.ages), self.parts["cohort"]
        view = np.eye(count, self.size)
        view[count - (cohort.stop - cohort.start) :, cohort] = np.eye(cohort.stop - cohort.start)
        return sparse.csr_array(view)

    @cached_property
    def blips(self) -> Floats:
        constants = self.constants
        return self._by_age(
            at_ages(constants.blip, self.ages), at_ages(constants.own_blip, self.ages)
        )

    @cached_property
    def noise_covariance(self) -> Floats:
        return self.noise @ self.noise.T

    @cached_property
    def blip_covariance(self) -> Floats:
        return self.blips @ self.blips.T

    @cached_property
    def first_covariance(self) -> Floats:
        """Next to nothing is known of the levels. The rest is as it is in the long run."""
        rest = np.s_[len(self.ages) :, len(self.ages) :]
        settled = solve_discrete_lyapunov(self.move.toarray()[rest], self.noise_covariance[rest])
        return block_diag(np.eye(len(self.ages)), settled)

    def covariance_after(self, covariance: Floats) -> Floats:
        """The state's, a year on."""
        return self.move @ (self.move @ covariance).T + self.noise_covariance

    def views_ahead(self, horizon: int) -> Iterator[Floats]:
        """How ln m depends on today's state, from today to `horizon` years on."""
        view = self.view.toarray()
        for _ in range(horizon + 1):
            yield view
            view = view @ self.move

    def _by_age(self, shared: Floats, own: Floats) -> Floats:
        return np.hstack([shared[:, None] * smooth_shapes(self.ages, _PACE_REACH), np.diag(own)])
