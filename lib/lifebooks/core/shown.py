"""How a result shows itself in a notebook."""

from abc import ABC, abstractmethod
from html import escape

import numpy as np
import pandas as pd


class Shown(ABC):
    """A result whose `to_frame` gives its numbers. Lab shows the ends of that table."""

    @abstractmethod
    def to_frame(self) -> pd.DataFrame: ...

    def _repr_html_(self) -> str:
        frame = self.to_frame()
        labelled = frame.index.name is not None or not isinstance(frame.index, pd.RangeIndex)
        table = frame.to_html(
            max_rows=10, max_cols=10, float_format=_readable, index=labelled, na_rep="–"
        )
        return f"<p>{escape(self._caption())}</p>{table}"

    def _caption(self) -> str:
        """Its own one-line description, unless that is only a list of its fields."""
        described, name = repr(self), type(self).__name__
        return name if described.startswith((f"{name}(", "<")) else described


def _readable(value: float) -> str:
    return f"{value:,.0f}" if np.abs(value) >= 10_000 else f"{value:,.5g}"
