"""Which of a run's inputs are synthetic, though they come from another run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import PureWindowsPath

from lifebooks.source import Source

SYNTHETIC = "sample:synthetic"
# These are compared or valued, and reach none of the files that a run hands on.
_NOT_HANDED_ON = {"cash_flows", "standard", "static_table", "peer"}
# A workbook says for itself when any other synthetic sample meets a user's data.
_HISTORY = "population"


@dataclass(frozen=True)
class Input:
    """A file that a `parameter` names, and the `job` that writes it, if one does."""

    parameter: str
    source: Source
    job: str | None = None

    @property
    def file(self) -> str:
        return PureWindowsPath(self.source.location).name


@dataclass(frozen=True)
class Samples:
    """`inputs` are those of every job, which must not go in a circle."""

    inputs: Mapping[str, Sequence[Input]]

    def behind(self, each: Input) -> list[Source]:
        """The files that an input is made from, or is."""
        if each.job is None:
            return [each.source]
        passed = (one for one in self.inputs[each.job] if one.parameter not in _NOT_HANDED_ON)
        return [source for one in passed for source in self.behind(one)]

    def unseen_by(self, job: str) -> dict[str, list[str]]:
        """The synthetic samples behind each input, where the workbook would not know of them."""
        found = {
            (each.source.location if each.job else each.source.name): sorted(
                {s.name for s in self.behind(each) if is_synthetic(s)}
            )
            for each in self.inputs[job]
            if each.job or each.parameter == _HISTORY
        }
        return {name: samples for name, samples in found.items() if samples}

    def has_own_data(self, job: str) -> bool:
        sources = (source for each in self.inputs[job] for source in self.behind(each))
        return any(not (source.is_sample or source.is_standard) for source in sources)


def is_synthetic(source: Source) -> bool:
    return source.location.startswith(SYNTHETIC)
