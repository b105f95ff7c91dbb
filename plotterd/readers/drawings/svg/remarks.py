"""What the user is told about a file's elements: one message for each kind, which names the first few."""

from dataclasses import dataclass
from itertools import islice

from plotterd.errors import counted
from plotterd.readers.drawings.svg.tree import Node
from plotterd.readers.source import Source

_MOST_NAMED = 3


@dataclass(frozen=True)
class Remark:
    """`text` has {} where the elements are counted and named."""

    text: str
    noun: str = "element"
    is_warning: bool = True


TEXT = Remark("skipped {}. Convert them to paths, or give --text to letter them.", "text element")
FLOWED_TEXT = Remark("skipped {}. Convert them to paths, or to plain text.", "flowed text element")
IMAGE = Remark("skipped {}. Convert them to paths to plot them.", "image")
FOREIGN = Remark("skipped {}. Convert them to paths to plot them.", "HTML object")
OTHER_FILE = Remark("skipped {} to shapes in other files. Copy the shapes into this one.", "link")
BROKEN_LINK = Remark("skipped {} to an id that the file lacks.", "link")
CIRCULAR = Remark("skipped {} that would lead round in a circle.", "link")
ODD_CHOICE = Remark("passed over {} that cannot be drawn, in a <switch>; a browser may show nothing there.")
BAD_DATA = Remark("a path or a list of points is malformed in {}, and is drawn only up to the fault.")
BAD_LENGTH = Remark("a length is malformed or negative in {}, and is ignored.")
BAD_TRANSFORM = Remark("the transform of {} cannot be read, and is ignored.")
BAD_PAINT = Remark("the colour of {} cannot be read, so its fill's or black is used.")
TOO_FAR = Remark("skipped {} with coordinates past any plotter's range.")
VAGUE_UNIT = Remark("the size of {} depends on a font or a window, and is estimated. Give it in px or mm.")
PATTERN = Remark("the pattern that paints {} is not drawn, but only its outline. Convert it to paths.")
FILTER = Remark("the filter of {} is not applied.")
UNCLIPPED = Remark("the clipping of {} cannot be followed, and is not applied. Clip with plain paths.")
SOFT_MASK = Remark("a pen cannot fade, so what is masked by the gradient of {} is drawn in full.")
UNKNOWN_CLIP = Remark("a clipping path or a mask is not applied, as it holds {} without an outline.")
ANIMATION = Remark("the picture is drawn at rest, without {}.", "animation")
ANIMATED = Remark("the picture is drawn at rest, without the animation of {}.")
SCRIPT = Remark("the picture is drawn without running {}.", "script", is_warning=False)
OUTSIDE_STYLE = Remark("a style sheet in another file is not read, for {}. Copy its rules into this one.")
CONDITIONAL_STYLE = Remark(
    "rules that depend on the screen, or are nested, are ignored in {}.", "style sheet"
)
MISSING_LETTERS = Remark('the stroke font lacks some characters of {}, and has "?" for them.', "text element")
UPRIGHT_TEXT = Remark("lettered {} from left to right, against the writing mode.", "text element")

UNPAINTED = Remark("left out {} with no stroke and no fill to be seen.", "shape", is_warning=False)
CLOSED = Remark("closed the open outline of {} with a fill and no stroke.", "shape", is_warning=False)
CLIPPED_FILL = Remark(
    "the outline of {} follows its clipping path or mask, where that cuts it.", "fill", is_warning=False
)
HIDDEN = Remark("left out all of it, as {} is not displayed.", is_warning=False)
WHITE = Remark("left out {} of white on the bare page.", "fill", is_warning=False)
DOT = Remark("drew a dot for {} of no size, which a browser may not show.", "shape", is_warning=False)
SKIPPED_LAYER = Remark('left out {} whose name begins with "%".', "layer", is_warning=False)


class Remarks:
    def __init__(self) -> None:
        self._nodes: dict[Remark, dict[Node, None]] = {}

    def add(self, remark: Remark, node: Node) -> None:
        self._nodes.setdefault(remark, {})[node] = None

    def tell(self, source: Source) -> None:
        for remark, nodes in self._nodes.items():
            labels = dict.fromkeys(node.label for node in islice(nodes, _MOST_NAMED))
            names = ", ".join(labels)
            if len(nodes) > _MOST_NAMED:
                names += ", ..."
            message = f"{source.name}: " + remark.text.format(f"{counted(len(nodes), remark.noun)} ({names})")
            if remark.is_warning:
                source.report.warn(message)
            else:
                source.report.note(message)
