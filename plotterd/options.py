"""How an option is declared once, for the command line, the vpype plug-in, the daemon and Python.

A stage's options are a frozen dataclass whose fields are made by `option`. Such a class checks its values in
`__post_init__`, and lives in a module that imports nothing heavy, because `--help` loads it.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import Field, dataclass, field, fields, replace
from typing import Any, ClassVar, NamedTuple, Protocol, TypeAlias, TypeVar

from plotterd.errors import InputError, Report
from plotterd.typed.lists import Echoed
from plotterd.typed.lists import list_of as list_of
from plotterd.typed.numbers import number as number
from plotterd.typed.numbers import whole_number as whole_number
from plotterd.typed.words import choice_of


class Options(Protocol):
    """Any dataclass whose fields are made by `option`."""

    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]


MOST_PENS = 99

T = TypeVar("T")
SomeOptions = TypeVar("SomeOptions", bound=Options)

# What a front end collects, keyed by flag: text, a truth value for a switch, or texts for a repeated option.
FlagValues: TypeAlias = Mapping[str, object]


@dataclass(frozen=True)
class Spec:
    """An option as the user meets it."""

    flag: str  # without dashes in front; the field's name unless given
    help: str
    parse: Callable[[str], object]  # from text; may return an `Echoed`, and raises InputError
    metavar: str | None
    choices: tuple[str, ...]
    names_file: bool  # the daemon lets no request set such an option to a path
    repeats: bool  # it may be given several times, and its field holds a tuple of the values
    either_way: bool  # a switch that has both `--flag` and `--no-flag`; without them its field is None


class Declared(NamedTuple):
    """One field of an options class."""

    name: str
    default: object
    spec: Spec

    @property
    def is_switch(self) -> bool:
        return isinstance(self.default, bool) or self.spec.either_way


def option(
    default: T,
    help: str,
    *,
    parse: Callable[[str], object] = str,
    flag: str = "",
    metavar: str | None = None,
    choices: tuple[str, ...] = (),
    names_file: bool = False,
    repeats: bool = False,
) -> T:
    """A field that users can set. A default of False makes `--flag`, and one of True `--no-flag`."""
    spec = Spec(flag, help, parse, metavar, choices, names_file, repeats, either_way=False)
    return field(default=default, metadata={"spec": spec})


def either_way(help: str) -> bool | None:
    """A field for a switch whose default depends on the data. A form offers it as "yes" or "no"."""
    spec = Spec("", help, "yes".__eq__, None, ("yes", "no"), names_file=False, repeats=False, either_way=True)
    return field(default=None, metadata={"spec": spec})


def pen_option(help: str) -> int | None:
    """A field for the pen that is to draw something, which is None until the user chooses one."""
    return option(None, help, parse=pen_number, metavar="PEN")


def specs(options: type[Options]) -> Iterator[Declared]:
    """Each option of a class. Fields that `option` did not make are not the user's to set."""
    for member in fields(options):
        if spec := member.metadata.get("spec"):
            flag = spec.flag or member.name.removesuffix("_mm").replace("_", "-")
            yield Declared(member.name, member.default, replace(spec, flag=flag))


def from_flags(options: type[SomeOptions], values: FlagValues, report: Report | None = None) -> SomeOptions:
    """Options from what the user gave. None and unknown flags are passed over.

    The `report` is told how any text was read that might have been meant otherwise.
    """
    given = {}
    for name, default, spec in specs(options):
        value = values.get(spec.flag)
        if value is None:
            continue
        try:
            is_truth = isinstance(default, bool) or (spec.either_way and isinstance(value, bool))
            given[name] = _switch(value) if is_truth else _parsed(spec, value, report or Report())
        except InputError as error:
            raise InputError(f"--{spec.flag}: {error}") from None
    return options(**given)


def changed_flags(options: Options) -> list[str]:
    """The flags that would set these options, as they are typed: "no-labels" for a switch turned off."""
    return [
        f"no-{spec.flag}" if getattr(options, name) is False else spec.flag
        for name, default, spec in specs(type(options))
        if getattr(options, name) != default
    ]


def require_within(flag: str, value: float | None, least: float, most: float, unit: str = "") -> None:
    """Refuse a value outside its range. None means that the option was not given."""
    if value is not None and not least <= value <= most:
        raise InputError(f"--{flag} must be from {least:g} to {most:g}{unit}, not {value:g}{unit}.")


def pen_number(text: str) -> int:
    pen = whole_number(text)
    if not 1 <= pen <= MOST_PENS:
        raise InputError(f"a pen's number must be from 1 to {MOST_PENS}, not {pen}.")
    return pen


def _switch(value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError("this is a switch: give true or false.")
    return value


def _parsed(spec: Spec, value: object, report: Report) -> object:
    if not spec.repeats:
        return _parsed_once(spec, str(value), report)
    each = value if isinstance(value, list | tuple) else [value]
    return tuple(_parsed_once(spec, str(text), report) for text in each)


def _parsed_once(spec: Spec, text: str, report: Report) -> object:
    parsed = spec.parse(choice_of(text, spec.choices) if spec.choices else text)
    if not isinstance(parsed, Echoed):
        return parsed
    tell = report.warn if parsed.is_doubtful else report.note
    tell(f"--{spec.flag} {text} was read as {parsed.reading}.")
    return parsed.value
