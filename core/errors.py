"""The errors that bad input raises."""


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the place and the fix."""


class KeyFault(InputError):  # noqa: N818
    """A key of a site that cannot be used. A form can point at its own box for `dotted`, and give the `advice`."""

    def __init__(self, place: str, dotted: str, advice: str) -> None:
        super().__init__(place, dotted, advice)
        self.place, self.dotted, self.advice = place, dotted, advice

    def __str__(self) -> str:
        return f"{self.place}: {self.advice}"
