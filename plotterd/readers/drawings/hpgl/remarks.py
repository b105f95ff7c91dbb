"""What the user is told of the instructions that were not carried out to the letter."""

from collections import Counter
from dataclasses import dataclass, field

from plotterd.errors import counted
from plotterd.readers.drawings.hpgl.syntax import UNREADABLE
from plotterd.readers.source import Source, listing, quotable

_MOST_MNEMONICS = 60
_MOST_LABELS = 3


@dataclass
class Remarks:
    """Gathered while a plot is read, so that each kind is told once. Counts are by mnemonic."""

    skipped: Counter[str] = field(default_factory=Counter)
    malformed: Counter[str] = field(default_factory=Counter)
    left_to_pen: Counter[str] = field(default_factory=Counter)
    unended_labels: list[bytes] = field(default_factory=list)
    missing_characters: set[str] = field(default_factory=set)
    unknown_character_sets: set[int] = field(default_factory=set)
    has_assumed_scaling: bool = False
    has_raster_fill: bool = False
    has_open_polygon: bool = False

    def tell(self, source: Source) -> None:
        for warning in self._warnings():
            source.report.warn(f"{source.name}: {warning}")
        if self.left_to_pen:
            source.report.note(
                f"{source.name}: the pen's speed, force and tip are the plotter's own, so "
                f"{_named(self.left_to_pen)} had no effect."
            )

    def _warnings(self) -> list[str]:
        warnings = []
        if self.unended_labels:
            warnings.append(_unended(self.unended_labels))
        skipped = self.skipped.copy()
        if unreadable := skipped.pop(UNREADABLE, 0):
            warnings.append(f"skipped text that is no instruction, in {counted(unreadable, 'place')}.")
        if skipped:
            warnings.append(f"skipped the instructions {_named(skipped)}.")
        if self.malformed:
            warnings.append(f"skipped missing, extra or out-of-range numbers in {_named(self.malformed)}.")
        if self.has_open_polygon:
            warnings.append("begins a polygon (PM0) that it never ends, so those lines were left out.")
        if self.has_raster_fill:
            warnings.append("fills with a pattern of pixels (FT11, FT22), which was drawn as plain shading.")
        if self.unknown_character_sets:
            numbers = listing(sorted(self.unknown_character_sets))
            warnings.append(f"has labels in the character set {numbers}, which were lettered as ASCII.")
        if self.missing_characters:
            characters = listing(sorted(self.missing_characters))
            warnings.append(f'has characters that the font lacks, which were drawn as "?": {characters}')
        if self.has_assumed_scaling:
            warnings.append("scales (SC) to the plotter's own P1 and P2; those of an HP 7475A were assumed.")
        return warnings


def _named(counts: Counter[str]) -> str:
    names = [name if count == 1 else f"{name} ({count:,} times)" for name, count in counts.items()]
    return listing(names, _MOST_MNEMONICS)


def _unended(labels: list[bytes]) -> str:
    texts = ", ".join(f'"{quotable(text.decode("latin-1"))}"' for text in labels[:_MOST_LABELS])
    if len(labels) > _MOST_LABELS:
        texts += f" and {len(labels) - _MOST_LABELS:,} more"
    subject = f"the label {texts} has" if len(labels) == 1 else f"the labels {texts} have"
    return (
        f"{subject} no terminator, so what follows was taken for instructions. "
        "End each LB with ETX (byte 3), or with the character that DT names."
    )
