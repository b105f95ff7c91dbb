"""A caller's keywords as a request, read exactly as the command line reads its flags."""

import os
import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches

import numpy as np

from plotterd.errors import InputError
from plotterd.keywords import in_keywords
from plotterd.options import Declared, specs
from plotterd.pipeline.flags import NOT_FOR_MAPS
from plotterd.pipeline.options import OPTION_CLASSES, OPTION_GROUPS, InputKind, Request
from plotterd.typed.words import flag_name

_FUNCTIONS: dict[InputKind, str] = {"data": "make_map", "drawing": "read_drawing"}


def request_from(keywords: Mapping[str, object], kind: InputKind) -> Request:
    """A switch that is on by default may be turned off either way: `refine=False` or `no_refine=True`."""
    declared = _declared_for(kind)
    flags: dict[str, object] = {}
    for keyword, value in keywords.items():
        flag = flag_name(keyword)
        if isinstance(value, np.bool_):
            value = bool(value)
        opposite = declared.get(flag.removeprefix("no-")) if flag.startswith("no-") else None
        if opposite and opposite.is_switch and opposite.default is not False:
            flag = opposite.spec.flag
            value = not value if isinstance(value, bool) else value
        if flag not in declared:
            raise _unknown(keyword, declared, kind)
        if value is not None:
            flags[flag] = _as_typed(value, declared[flag])
    return Request.from_flags(flags, kind)


def reworded(messages: Iterable[str]) -> tuple[str, ...]:
    return tuple(in_keywords(message, OPTION_CLASSES) for message in messages)


def _declared_for(kind: InputKind) -> dict[str, Declared]:
    groups = [group for group in OPTION_GROUPS if kind in group.inputs or not group.inputs]
    declared = {each.spec.flag: each for group in groups for each in specs(group.options)}
    return {flag: each for flag, each in declared.items() if kind == "drawing" or flag not in NOT_FOR_MAPS}


def _unknown(keyword: str, declared: Mapping[str, Declared], kind: InputKind) -> InputError:
    message = f'{_FUNCTIONS[kind]} has no option "{keyword}".'
    if close := get_close_matches(keyword, [flag.replace("-", "_") for flag in declared], n=1):
        message += f" Did you mean {close[0]}?"
    return InputError(message)


def _as_typed(value: object, option: Declared) -> object:
    """What one would type for the value: a sequence has commas, and a mapping is like 1=30,2=15."""
    if isinstance(value, bool):
        return value
    if not option.spec.repeats:
        return _as_text(value)
    each = value if isinstance(value, list | tuple) else [value]
    return [_as_text(one) for one in each]


def _as_text(value: object) -> str:
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, float | np.floating) and re.fullmatch(r"-?\d+\.\d{3}", str(value)):
        return f"{value!s}0"  # so that not even a count takes its point for one between thousands
    if isinstance(value, Mapping):
        return ", ".join(f"{key}={each}" for key, each in value.items())
    if isinstance(value, np.ndarray):
        value = value.tolist()
    # The space after each comma keeps "100, 200" from being read as one number.
    return ", ".join(map(str, value)) if isinstance(value, Iterable) else str(value)
