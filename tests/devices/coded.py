"""Drawings whose layers have the AxiDraw software's codes in their names."""

from plotterd.drawing import Drawing, Layer
from plotterd.layer_names import parse_layer_name
from plotterd.paths import Paths

LINE_MM = 60.0


def coded_drawing(page, *names, lines=1):
    """A layer of level lines for each name, on the pen that the name gives or else on pen 1."""
    layers = []
    for row, name in enumerate(names):
        parsed = parse_layer_name(name)
        heights = [40 + 2 * (row * lines + k) for k in range(lines)]
        paths = Paths.from_lines([[(40, y), (40 + LINE_MM, y)] for y in heights])
        layers.append(Layer(parsed.number or 1, paths, name, codes=parsed.codes))
    return Drawing(tuple(layers), page.width_mm, page.height_mm)


def coded_svg(*names):
    """The same as an SVG's text, with a line a layer."""
    groups = [
        f'<g inkscape:groupmode="layer" inkscape:label="{name}">'
        f'<path d="M20 {20 + 5 * row}h{LINE_MM}" stroke="black"/></g>'
        for row, name in enumerate(names)
    ]
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"'
        f' width="100mm" height="100mm" viewBox="0 0 100 100">{"".join(groups)}</svg>'
    )


def timed_strokes(bench):
    """A list that fills, as the emulator draws, with the times at which each stroke began and ended."""
    times = []
    lower = bench.pen.lower
    move = bench.pen.move

    def lowered():
        if not bench.pen.is_down:
            times.append([bench.emulator.now_s] * 2)
        lower()

    def moved(x_mm, y_mm):
        if bench.pen.is_down and (x_mm, y_mm) != (bench.pen.x_mm, bench.pen.y_mm):
            times[-1][1] = bench.emulator.now_s
        move(x_mm, y_mm)

    bench.pen.lower = lowered
    bench.pen.move = moved
    return times
