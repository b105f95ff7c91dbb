"""Numbers as they are lettered on a map."""

import math
from collections.abc import Iterable

_USUAL_DIGITS = 6
_LARGEST_IN_FULL = 1e9
_SMALLEST_IN_FULL = 1e-4
_WIDEST_PADDED = 1e4  # values this many times apart do not get the same number of decimals


def numerals(values: Iterable[float]) -> list[str]:
    """The values in one style, with the fewest decimals that show them all and tell them apart.

    Floating-point dust is dropped: 0.1 + 0.2 is "0.3", and neither -0.0 nor -1e-17 beside 1 has a sign.
    """
    numbers = [float(value) for value in values]
    largest = max(map(abs, numbers), default=0.0)
    if largest == 0:
        return ["0"] * len(numbers)
    magnitude = math.floor(math.log10(largest))
    exact = [round(number, 12 - magnitude) + 0.0 for number in numbers]
    if not _SMALLEST_IN_FULL <= largest < _LARGEST_IN_FULL:
        digits = next(
            n for n in range(_USUAL_DIGITS, 18) if len({f"{v:.{n}g}" for v in exact}) == len(set(exact))
        )
        return [f"{v:.{digits}g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-") for v in exact]
    decimals = _decimals(exact, magnitude)
    texts = [f"{round(number, decimals) + 0.0:.{decimals}f}" for number in exact]
    if decimals and largest >= _WIDEST_PADDED * min(abs(number) for number in exact if number):
        return [text.rstrip("0").removesuffix(".") for text in texts]
    return texts


def grouped(numeral: str) -> str:
    """With a space between thousands, in a whole number of five digits or more."""
    digits = numeral.removeprefix("-")
    return f"{int(numeral):,}".replace(",", " ") if digits.isdigit() and len(digits) > 4 else numeral


def round_steps(least: float) -> list[float]:
    """The next few of ..., 1, 2, 5, 10, ... from `least` up."""
    exponent = math.floor(math.log10(least))
    steps = (float(f"{digit}e{exponent + decade}") for decade in range(4) for digit in (1, 2, 5))
    return [step for step in steps if step >= least]


def _decimals(values: list[float], magnitude: int) -> int:
    """Enough to show every value exactly or, as with thirds, to the usual digits and none alike or lost."""
    distinct = {*values, 0.0}
    for decimals in range(12 - magnitude):
        rounded = [round(value, decimals) for value in values]
        enough = magnitude + 1 + decimals >= _USUAL_DIGITS and len({*rounded, 0.0}) == len(distinct)
        if rounded == values or (enough and [round(value, decimals + 3) for value in values] != values):
            return decimals
    return 12 - magnitude
