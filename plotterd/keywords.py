"""Messages for Python callers, who have keywords where the command line has flags."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from plotterd.errors import PlotterdError
from plotterd.options import Declared, Options, specs

_FLAG = re.compile(
    r"(?<![^\s(])--(?P<flag>[a-z][a-z-]*[a-z])(?![\w/]|\.\w)(?:(?P<gap>[ =])(?P<word>[^\s;)]+))?"
)
_NUMERIC = re.compile(r"-?\d[\w.,:/+-]*")
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[-+]?\d+)?")
_COMMAND_LINE_WORDS = {
    "with -d;": "with device=;",
    "Give -d;": "Give device=;",
    "`plotterd export` or `plotterd plot`": "read_drawing",
    "`plotterd contour`": "make_map",
}


def in_keywords(message: str, classes: Iterable[type[Options]]) -> str:
    """Such as "Try interval=5 or refine=False", for "Try --interval 5 or --no-refine"."""
    declared = {each.spec.flag: each for options in classes for each in specs(options)}
    for words, replacement in _COMMAND_LINE_WORDS.items():
        message = message.replace(words, replacement)
    return _reworded(message, declared)


@contextmanager
def faults_in_keywords(*classes: type[Options]) -> Iterator[None]:
    """Round a public function, or as its decorator: its faults name keywords."""
    try:
        yield
    except PlotterdError as error:
        error.args = tuple(in_keywords(str(line), classes) for line in error.args)
        raise


def _reworded(message: str, declared: dict[str, Declared]) -> str:
    match = _FLAG.search(message)
    if match is None:
        return message
    flag = match["flag"]
    word = (match["word"] or "").rstrip(".,:")
    option = declared.get(flag)
    keyword = flag.replace("-", "_")
    end = match.end("flag")
    if flag.startswith("no-"):
        keyword = f"{keyword.removeprefix('no_')}=False"
    elif option and option.is_switch:
        keyword += "=True"
    elif _NUMERIC.fullmatch(word) or (option and word in option.spec.choices):
        keyword += f"={word}" if _NUMBER.fullmatch(word) else f'="{word}"'
        end = match.start("word") + len(word)
    return message[: match.start()] + keyword + _reworded(message[end:], declared)
