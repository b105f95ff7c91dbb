"""How much an SVG file may ask for."""

MAX_BYTES = 200_000_000  # unpacked, and with its entities expanded
MAX_ELEMENTS = 2_000_000  # with every <use>, marker and clipping path expanded
MAX_DEPTH = 1_000  # of elements in elements, counting through each <use>
MAX_REFERENCE_DEPTH = 16  # of clipping paths and masks that have their own
MAX_MARKER_DEPTH = 3  # of markers that have markers
MAX_STYLE_CHARACTERS = 10_000_000  # in all style sheets together, or in one attribute
MAX_SELECTOR_STEPS = 1_000_000  # beyond `SELECTOR_STEPS_PER_ELEMENT`, in matching selectors to elements
SELECTOR_STEPS_PER_ELEMENT = 200

CHARACTERS_PER_ELEMENT = 200  # a long element counts as several, when it is drawn again and again

TOO_MANY_ELEMENTS = (
    f"has more than the limit of {MAX_ELEMENTS:,} elements, with each <use> and marker drawn out. "
    "Split it into several files."
)
TOO_DEEP = f"nests elements deeper than the limit of {MAX_DEPTH:,}. Ungroup them."
