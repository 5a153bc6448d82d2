"""The site file's keys as data, for forms, messages and the reference."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from dustplan.core.site.keys import Table
from dustplan.core.site.model import Site


@dataclass(frozen=True)
class Key:
    """One key of the site file. `default` is None where it has none."""

    dotted: str
    title: str
    unit: str
    about: str
    default: Any
    form: Literal["number", "integer", "numbers", "choice", "text", "table"]
    choices: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.dotted.rpartition(".")[2]


def _types_in(annotation: Any) -> Iterator[Any]:
    yield annotation
    for inner in get_args(annotation):
        yield from _types_in(inner)


def _tables_in(info: FieldInfo) -> list[type[Table]]:
    return [kind for kind in _types_in(info.annotation) if isinstance(kind, type) and issubclass(kind, Table)]


def _describe(dotted: str, info: FieldInfo) -> Key:
    kinds = list(_types_in(info.annotation))
    origins = [get_origin(kind) for kind in kinds]
    choices = tuple(choice for kind in kinds if get_origin(kind) is Literal for choice in get_args(kind))
    forms: dict[Any, Any] = {
        "table": _tables_in(info) or dict in origins,
        "choice": choices,
        "numbers": tuple in origins,
        "integer": int in kinds,
        "number": float in kinds,
        "text": True,
    }
    extra = info.json_schema_extra if isinstance(info.json_schema_extra, dict) else {}
    return Key(
        dotted=dotted,
        title=info.title or dotted,
        unit=str(extra.get("unit", "")),
        about=info.description or "",
        default=None if info.is_required() else info.default,
        form=next(form for form, fits in forms.items() if fits),
        choices=choices,
    )


def keys_of(table: type[Table], prefix: str = "") -> list[Key]:
    """The keys of one table, in order."""
    return [_describe(prefix + name, info) for name, info in table.model_fields.items()]


@cache
def all_keys(table: type[Table] = Site, prefix: str = "") -> dict[str, Key]:
    """Every key of the site file, at any depth, by its dotted name."""
    found = {key.dotted: key for key in keys_of(table, prefix)}
    for name, info in table.model_fields.items():
        for inner in _tables_in(info):
            found |= all_keys(inner, f"{prefix}{name}.")
    return found
