"""The key that holds the price's factors by hour of the day, or by month and hour."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, PlainSerializer

_LARGEST_FACTOR = 100
_MOST_MEAN_FACTOR = 5  # beyond this the numbers must be prices

Rows = tuple[tuple[float, ...], ...]


def _as_rows(value: Any) -> Any:
    """Accept 24 numbers in place of one row of them, and 288 in place of twelve."""
    if not isinstance(value, list | tuple):
        raise ValueError("give 24 factors in brackets, one for each hour from midnight on, or 12 such rows")
    if any(isinstance(row, list | tuple) for row in value):
        return value
    if len(value) == 12 * 24:
        return [value[start : start + 24] for start in range(0, len(value), 24)]
    return [value]


def _check_rows(rows: Rows) -> Rows:
    if len(rows) not in (1, 12):
        raise ValueError(f"{len(rows)} rows were given. Give 24 factors, or 12 rows of 24 from January on")
    for number, row in enumerate(rows, start=1):
        if len(row) != 24:
            where = f" in row {number}" if len(rows) > 1 else ""
            raise ValueError(f"{len(row)} factors were given{where}. Give 24, one for each hour from midnight on")
    factors = [factor for row in rows for factor in row]
    mean = sum(factors) / len(factors)
    if max(factors) <= 0:
        raise ValueError("no factor is above 0, so nothing could be sold. Give 1 for an hour at price_per_mwh")
    if mean > _MOST_MEAN_FACTOR or max(map(abs, factors)) > _LARGEST_FACTOR:
        raise ValueError(
            f"these are factors on plant.price_per_mwh, and with a mean of {mean:.3g} they look like prices. "
            "Divide them by that price"
        )
    return rows


def _as_written(rows: Rows) -> Any:
    """Write a single row as it was given: without brackets of its own."""
    return rows[0] if len(rows) == 1 else rows


PriceTable = Annotated[Rows, BeforeValidator(_as_rows), AfterValidator(_check_rows), PlainSerializer(_as_written)]
