"""How a result shows itself in a notebook or at a prompt."""

import html
from abc import ABC, abstractmethod

import pandas as pd

_MOST_ROWS = 20
_ROUNDING_ERROR = 1e-12


class Printable(ABC):
    """A result that prints as a sentence above its table. Declare it with `@dataclass(repr=False)`."""

    @abstractmethod
    def summary(self) -> str:
        """The answer in one sentence."""

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """The result's table, unrounded. A column is named as the result's attribute is."""

    def __repr__(self) -> str:
        table = self.to_frame().to_string(max_rows=_MOST_ROWS, float_format=_rounded)
        return f"{self.summary()}\n{table}"

    def _repr_html_(self) -> str:
        table = self.to_frame().to_html(max_rows=_MOST_ROWS, float_format=_rounded)
        return f"<p>{html.escape(self.summary())}</p>{table}"


def _rounded(value: float) -> str:
    if abs(value) <= _ROUNDING_ERROR:
        return "0"
    if abs(value) >= 1000:
        return f"{value:,.0f}"
    return f"{value:.4g}"
