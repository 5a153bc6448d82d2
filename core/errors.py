"""The errors that bad input raises."""


class InputError(ValueError):
    """Input that Dustplan cannot use: a site, a data file or an argument.

    The message names the file, the place in it and the fix, so it can be shown to a user as it is. Catch this class to
    tell bad input from a fault in the program. It is a `ValueError`.

    Examples
    --------
    >>> from dustplan.core import InputError, load_site
    >>> try:
    ...     load_site("sample_sites/mount-isa", {"plant.efficiency": 35})
    ... except InputError as error:
    ...     print(error)
    sample_sites...site.toml, plant.efficiency (as changed): 35 is not possible.
    It must be at most 1: write 35 % as 0.35.
    """


class KeyFault(InputError):  # noqa: N818
    """A key of a site that cannot be used. A form can show the advice beside its own box for that key.

    Attributes
    ----------
    place : str
        The file, the line and the key, as the message gives them.
    dotted : str
        The key, as `table.key`.
    advice : str
        What is wrong, and the fix.
    """

    def __init__(self, place: str, dotted: str, advice: str) -> None:
        super().__init__(place, dotted, advice)
        self.place = place
        self.dotted = dotted
        self.advice = advice

    def __str__(self) -> str:
        return f"{self.place}: {self.advice}"
