"""How an option is declared once, for the command line, the vpype plug-in and the daemon.

A stage's options are a frozen dataclass whose fields are made by `option`. Such a class checks its values in
`__post_init__`, and lives in a module that imports nothing heavy, because `--help` loads it.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

from plotterd.errors import InputError

T = TypeVar("T")


@dataclass(frozen=True)
class Spec:
    """An option as the user meets it."""

    flag: str  # without dashes in front; the field's name unless given
    help: str
    parse: Callable[[str], Any]  # from text; raises InputError
    metavar: str | None
    choices: tuple[str, ...]
    names_file: bool  # the daemon lets no request set such an option to a path


def option(
    default: T,
    help: str,
    *,
    parse: Callable[[str], Any] = str,
    flag: str = "",
    metavar: str | None = None,
    choices: tuple[str, ...] = (),
    names_file: bool = False,
) -> T:
    """A field that users can set. A default of False makes `--flag`, and one of True `--no-flag`."""
    return field(default=default, metadata={"spec": Spec(flag, help, parse, metavar, choices, names_file)})


def specs(options: type[Any]) -> Iterator[tuple[str, Any, Spec]]:
    """The field name, default and spec of each option in a class."""
    for member in fields(options):
        spec = member.metadata["spec"]
        flag = spec.flag or member.name.removesuffix("_mm").replace("_", "-")
        yield member.name, member.default, Spec(**{**vars(spec), "flag": flag})


def from_flags(options: type[T], values: Mapping[str, Any]) -> T:
    """Options from text or truth values, keyed by flag. None and unknown flags are passed over."""
    given = {}
    for name, default, spec in specs(options):
        value = values.get(spec.flag)
        if value is None:
            continue
        try:
            given[name] = _switch(value) if isinstance(default, bool) else _parsed(spec, str(value))
        except InputError as error:
            raise InputError(f"--{spec.flag}: {error}") from None
    return options(**given)


def number(text: str) -> float:
    """A finite number."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f'"{text}" is not a number.')
    return value


def whole_number(text: str) -> int:
    value = number(text)
    if not value.is_integer():
        raise InputError(f'"{text}" is not a whole number.')
    return int(value)


def list_of(parse: Callable[[str], T]) -> Callable[[str], tuple[T, ...]]:
    """A parser for values separated by commas."""
    return lambda text: tuple(parse(part.strip()) for part in text.split(","))


def _switch(value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError("this is a switch: give true or false.")
    return value


def _parsed(spec: Spec, text: str) -> Any:
    if spec.choices and text not in spec.choices:
        raise InputError(f'"{text}" is not one of {", ".join(spec.choices)}.')
    return spec.parse(text)
