"""The text of one cell, for showing it and for comparing it."""

import re
import unicodedata
from functools import lru_cache
from typing import Any


def text_of(cell: Any) -> str:
    """Give a cell as the user sees it.

    Parameters
    ----------
    cell : object
        Text, a number or a date, as the file has it.

    Returns
    -------
    str
        The text, trimmed and without invisible characters. A whole number loses its ``.0``.

    Examples
    --------
    >>> text_of(12.0), text_of("  Wind   speed ")
    ('12', 'Wind speed')
    """
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    visible = str(cell).replace("\ufeff", "").replace("\u200b", "")
    return " ".join(visible.split())


def plain(text: str) -> str:
    """Simplify a name or a unit, so that its spellings can be compared.

    Parameters
    ----------
    text : str
        The name or unit.

    Returns
    -------
    str
        The text in lower case, without accents, subscripts, superscripts or the Greek µ.

    Examples
    --------
    >>> plain("Concentración PM₁₀ (µg/m³)")
    'concentracion pm10 (ug/m3)'
    """
    text = re.sub(r"</?su[bp]>|Â", "", text)  # Â is what a wrong code page puts before µ and °
    text = text.replace("µ", "u").replace("μ", "u")  # the micro sign, and the Greek letter
    text = text.replace("º", "°")
    letters = unicodedata.normalize("NFKD", text)
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).lower()


@lru_cache(4096)
def squeezed(text: str) -> str:
    """Reduce a name to the letters and digits of its `plain` form.

    Parameters
    ----------
    text : str
        The name.

    Returns
    -------
    str
        The name in lower case, without spaces or punctuation.

    Examples
    --------
    >>> squeezed("Wind_Speed (m/s)")
    'windspeedms'
    """
    return re.sub(r"[\W_]+", "", plain(text))
