"""The role of a column that describes a reading: its mirror, its tilt, its zone, a wash and so on."""

import re

from dustplan.core.readers.quantities import words

# Each pattern is searched for in a header's lower-case words, and the first that matches gives the role.
# They know English, Spanish, French and German.
_PATTERNS = {
    # The standard deviation of the spots that a reading is the mean of.
    "sd": r"\b( sd | std | stdev | sigma | deviation | desv\w* | ecart | standardabw\w* )\b",
    # The number of those spots.
    "count": r"^( n | spots | count | n\sspots | number\sof\s\w+ )$",
    "tilt": r"""
        ^(mirror\s)?
        ( tilt | angle | inclina\w+ | neigung\w* | angulo | winkel )
        (\sangle)?
        (\s( deg\w* | grados? ))?$
    """,
    "mirror": r"""
        ^( mirror | sample | coupon | facet | heliostat
         | espejo | muestra | faceta
         | miroir | echantillon
         | spiegel | probe )
        (\s( id | name | no | nr | number ))?$
        | ^( id | name )$
    """,
    "zone": r"^( zone | zona | sector ) (\s( id | no | nr | number ))?$",
    "group": r"^( group | grupo | groupe | gruppe | stow ) (\sposition)?$",
    # The place on the mirror that was read.
    "spot": r"""
        ^( spot | point | punto | punkt | position | repeat | replicate )
        (\s( id | no | nr | number | type ))?$
        | ^edge$
    """,
    # A wash, or whether the reading was taken before or after one.
    "event": r"""
        ^( event | state | status | wash | washed | cleaned | action | phase
         | evento | estado | lavado
         | lavage | etat
         | ereignis | zustand )$
    """,
    "instrument": r"^( instrument | device | reflectometer | instrumento | appareil | gerat )$",
}
_ROLES = {role: re.compile(pattern, re.VERBOSE) for role, pattern in _PATTERNS.items()}


def role_of(name: str) -> str | None:
    """Find what a column says about a reading, from its header.

    Parameters
    ----------
    name : str
        The column's header.

    Returns
    -------
    str or None
        `sd`, `count`, `tilt`, `mirror`, `zone`, `group`, `spot`, `event` or `instrument`. None for any other column.

    Examples
    --------
    >>> [role_of(name) for name in ("Mirror ID", "Inclinación", "Reflectance")]
    ['mirror', 'tilt', None]
    """
    header = words(name)
    for role, pattern in _ROLES.items():
        if pattern.search(header):
            return role
    return None


def roles_of(names: tuple[str, ...]) -> list[str | None]:
    """List the role of each column of a header row, with None for a column that has none."""
    return [role_of(name) for name in names]
