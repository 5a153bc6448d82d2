"""Hourly prices in words, and a table of factors as it is typed."""

import math
import re
from typing import TYPE_CHECKING

from dustplan.app.text import wording
from dustplan.core.cleaning.search import margin_on_lost_mwh, margin_on_sold_mwh
from dustplan.core.errors import InputError
from dustplan.core.tables.numbers import to_number
from dustplan.core.year import MONTH_NAMES

if TYPE_CHECKING:
    from dustplan.core.cleaning.plan import Plan
    from dustplan.core.simulation.pricing import PlanResult
    from dustplan.core.types import FloatArray

DISPATCH_NAMES = {
    "continuous": "Whenever it has heat",
    "night": "Only at night",
    "price": "In the dearest hours",
}
_MONTH_LABEL = re.compile(r"^\s*[^\W\d]{3,}\.?:?")


def price(amount: float, currency: str) -> str:
    """Write the price of a MWh to three figures, and never abbreviated.

    >>> price(-12.345, "EUR")
    '−€12.3'
    """
    sign = "−" if amount < 0 else ""
    return f"{sign}{wording.symbol(currency)}{wording.significant(abs(amount))}"


def about_sales(result: "PlanResult", plan: "Plan") -> str:
    """Say what the plant's electricity fetches and what that lost to dust would have, or "" at one flat price."""
    margins = result.priced.margins
    if margins.shape.is_flat or not plan.energy_soiled_mwh:
        return ""
    currency = result.site.currency
    sold_at = price(margin_on_sold_mwh(margins, plan) + margins.om_cost_per_mwh, currency)
    lost_at = price(margin_on_lost_mwh(margins, plan) + margins.om_cost_per_mwh, currency)
    less_om = " Lost revenue is counted after the O&M cost that is saved." if margins.om_cost_per_mwh else ""
    return (
        f"The mean price is {price(margins.mean_price_per_mwh, currency)} a MWh, and the plant sells at {sold_at} on "
        f"average. The electricity that dust takes would have sold at {lost_at}.{less_om}"
    )


def factors_text(by_month_and_hour: "FloatArray") -> str:
    """Write months × hours of factors for editing: one line if all months are alike, and else a line for each."""
    lines = [" ".join(f"{factor:g}" for factor in row) for row in by_month_and_hour.tolist()]
    if len(set(lines)) == 1:
        return lines[0]
    return "\n".join(f"{month} {line}" for month, line in zip(MONTH_NAMES, lines, strict=True))


def _numbers_in(line: str, line_number: int) -> list[float]:
    """Read one line. Where tabs or semicolons part the numbers, as from a spreadsheet, a comma is a decimal mark."""
    bare = _MONTH_LABEL.sub("", line).strip(" []")
    has_decimal_commas = "\t" in bare or ";" in bare or bool(re.search(r"\d,\d+ +-?\d", bare))
    numbers = []
    for word in filter(None, re.split(r"[\s;]+" if has_decimal_commas else r"[\s,\]]+", bare)):
        number = to_number(word.replace(",", "."))
        if number is None or math.isnan(number):
            raise InputError(f'Line {line_number}: "{word[:20]}" is not a number. Give factors such as 0.8 or 2.5.')
        numbers.append(number)
    return numbers


def typed_factors(text: str) -> list[list[float]]:
    r"""Read rows of factors as they were typed or pasted. A row may start with its month's name.

    A column with one number on each line is one row. The site checks how many there are.

    >>> typed_factors("Jan 1, 0.5\nFeb\t2,5\t-1")
    [[1.0, 0.5], [2.5, -1.0]]
    """
    lines = text.splitlines()
    is_a_column = len(lines) > 1 and all(len(line.split()) <= 1 and line.count(",") <= 1 for line in lines)
    if is_a_column:
        return [_numbers_in(";".join(lines), line_number=1)]
    rows = [_numbers_in(line, line_number) for line_number, line in enumerate(lines, start=1)]
    return [row for row in rows if row]
