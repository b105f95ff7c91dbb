"""Carries out HP-GL instructions, and keeps count of those that it cannot."""

from collections.abc import Callable
from functools import partial
from itertools import accumulate
from typing import TypeAlias

from plotterd.readers.drawings.hpgl import syntax
from plotterd.readers.drawings.hpgl.characters import Fonts
from plotterd.readers.drawings.hpgl.figures import Figures
from plotterd.readers.drawings.hpgl.fills import FillTypes
from plotterd.readers.drawings.hpgl.labels import Lettering
from plotterd.readers.drawings.hpgl.line_types import LineTypes
from plotterd.readers.drawings.hpgl.pens import Palette
from plotterd.readers.drawings.hpgl.remarks import Remarks
from plotterd.readers.drawings.hpgl.scaling import Scaling, stretched
from plotterd.readers.drawings.hpgl.shapes import Shapes
from plotterd.readers.drawings.hpgl.trace import Points, Style, Trace
from plotterd.readers.drawings.hpgl.wrappers import Unwrapped

Action: TypeAlias = Callable[[list[float]], None]

MAX_NUMBER = 2.0**30  # HP-GL/2's range

_MOST_FRACTION_BITS = 26  # in PE
_RECTANGLES = ("EA", "ER", "RA", "RR")
_LEAST_NUMBERS = {
    "CI": 1,
    **dict.fromkeys(_RECTANGLES, 2),
    **dict.fromkeys(("AA", "AR", "EW", "WG"), 3),
    **dict.fromkeys(("AT", "RT"), 4),
    **dict.fromkeys(("BZ", "BR"), 6),
}
_ONLY_IN_HPGL2 = {"AD", "BP", "CR", "IR", "LA", "NP", "PC", "PE", "SD", "TR", "WU"}
_QUERIES = {"OA", "OC", "OD", "OE", "OF", "OG", "OH", "OI", "OK", "OL", "OO", "OP", "OS", "OT", "OW"}
_HOUSEKEEPING = {"AP", "CV", "DC", "DP", "DT", "EC", "GM", "IM", "MT", "NP", "NR", "PP", "QL", "ST"}
_WITHOUT_INK = {"CO", "MG", "WD", *_QUERIES, *_HOUSEKEEPING}
_LEFT_TO_PEN = {"AS", "FS", "LA", "VA", "VN", "VS"}
# These are skipped, which loses nothing where they only ask for what is the default.
_DEFAULT_ONLY = {"CF", "CM", "LM", "MC", "SB", "SV", "TD"}


class Interpreter:
    """It is run once, and then holds the plot's marks in `trace`."""

    def __init__(self, plot: Unwrapped, unit_mm: float, tolerance_mm: float) -> None:
        self.trace = Trace()
        self.remarks = Remarks()
        self.has_curves = False
        self._plot = plot
        self._tolerance = tolerance_mm / unit_mm
        self._scaling = Scaling(1 / unit_mm, plot.is_hpgl2)
        self._palette = Palette(self._scaling)
        self._page_feeds = 0
        self._start_afresh()

    @property
    def is_hpgl2(self) -> bool:
        """Whether the wrapper or an instruction has shown the plot to be HP-GL/2."""
        return self._scaling.is_hpgl2

    def run(self) -> None:
        for mnemonic, argument in syntax.instructions(self._plot.content):
            if mnemonic in ("PU", "PD", "PA", "PR"):
                self._move(mnemonic, syntax.numbers(argument))
                continue
            if mnemonic in _ONLY_IN_HPGL2:
                self._scaling.is_hpgl2 = True
            if mnemonic in self._text_actions:
                self._text_actions[mnemonic](argument)
            else:
                self._act(mnemonic, syntax.numbers(argument))
        self.trace.end_stroke()
        self._shapes.discard()

    def _act(self, mnemonic: str, values: list[float]) -> None:
        if mnemonic not in self._actions:
            self._pass_over(mnemonic, values)
            return
        try:
            if len(values) < _LEAST_NUMBERS.get(mnemonic, 0) or any(abs(v) > MAX_NUMBER for v in values):
                raise syntax.BadNumbersError
            self._actions[mnemonic](values)
            if mnemonic in _RECTANGLES and len(values) > 2:  # as if it took both corners
                raise syntax.BadNumbersError
        except syntax.BadNumbersError:
            self.remarks.malformed[mnemonic] += 1
        self.has_curves |= mnemonic in ("BZ", "BR")
        self._restyle()

    def _pass_over(self, mnemonic: str, values: list[float]) -> None:
        if mnemonic in _LEFT_TO_PEN:
            if values:
                self.remarks.left_to_pen[mnemonic] += 1
        elif mnemonic not in _WITHOUT_INK and (mnemonic not in _DEFAULT_ONLY or any(values[:1])):
            self.remarks.skipped[mnemonic] += 1

    def _restyle(self) -> None:
        palette = self._palette
        line_type = self._line_types.current()
        frame = self._scaling.frame
        self.trace.change(
            Style(palette.pen, palette.width_mm, line_type, frame, self._page_feeds, palette.is_white_opaque)
        )

    def _start_afresh(self) -> None:
        """With all that DF resets at its default."""
        trace = self.trace
        scaling = self._scaling
        scaling.set_limits([])
        scaling.set_window([])
        self._is_relative = False
        self._line_types = LineTypes(scaling)
        self._fill_types = FillTypes(scaling)
        self._figures = Figures(trace, scaling, self._tolerance)
        self._shapes = Shapes(trace, self._fill_types, self.remarks)
        self._lettering = Lettering(trace, scaling, Fonts(self.remarks))
        self._actions = self._setting_actions() | self._drawing_actions() | self._lettering_actions()
        self._text_actions: dict[str, Callable[[bytes], None]] = {
            "PE": self._move_encoded,
            "LB": self._lettering.write,
            "BL": self._lettering.keep,
            "SM": self._lettering.set_symbol,
            syntax.UNENDED_LABEL: self.remarks.unended_labels.append,
        }

    def _setting_actions(self) -> dict[str, Action]:
        return {
            "IN": self._initialize,
            "DF": self._set_defaults,
            "BP": self._begin_plot,
            **dict.fromkeys(("PG", "AF", "AH", "FR"), self._feed_page),
            "PS": self._scaling.set_sheet,
            "IP": self._scaling.set_points,
            "IR": self._scaling.set_points_in_percent,
            "IW": self._scaling.set_window,
            "SC": self._scale,
            "RO": self._rotate,
            "SP": self._select_pen,
            "PC": self._palette.set_color,
            "CR": self._palette.set_color_range,
            "PW": self._palette.set_width,
            "WU": self._palette.set_width_unit,
            "TR": self._palette.set_transparency,
            "LT": self._line_types.select,
            "UL": self._line_types.define,
            "FT": self._fill_types.select,
            "PT": self._fill_types.set_thickness,
            "AC": self._fill_types.set_anchor,
            "RF": self._fill_types.define_raster,
        }

    def _drawing_actions(self) -> dict[str, Action]:
        figures = self._figures

        def shape(ring: Callable[[list[float]], Points], *, filled: bool) -> Action:
            return lambda values: self._shapes.draw(ring(values), filled=filled)

        return {
            "CT": figures.set_chord_meaning,
            "CI": figures.circle,
            "AA": partial(figures.arc, relative=False),
            "AR": partial(figures.arc, relative=True),
            "AT": partial(figures.arc_through, relative=False),
            "RT": partial(figures.arc_through, relative=True),
            "BZ": partial(figures.curves, relative=False),
            "BR": partial(figures.curves, relative=True),
            "TL": figures.set_tick_lengths,
            "XT": partial(figures.tick, on_x_axis=True),
            "YT": partial(figures.tick, on_x_axis=False),
            "EA": shape(partial(figures.rectangle, relative=False), filled=False),
            "ER": shape(partial(figures.rectangle, relative=True), filled=False),
            "RA": shape(partial(figures.rectangle, relative=False), filled=True),
            "RR": shape(partial(figures.rectangle, relative=True), filled=True),
            "EW": shape(figures.wedge, filled=False),
            "WG": shape(figures.wedge, filled=True),
            "PM": self._shapes.set_polygon_mode,
            "EP": self._shapes.edge,
            "FP": self._shapes.fill,
        }

    def _lettering_actions(self) -> dict[str, Action]:
        lettering = self._lettering
        fonts = lettering.fonts
        return {
            "SI": lettering.set_size_in_cm,
            "SR": lettering.set_size_in_percent,
            "DI": lettering.set_direction,
            "DR": lettering.set_direction_in_percent,
            "DV": lettering.set_text_path,
            "SL": lettering.set_slant,
            "LO": lettering.set_anchor,
            "ES": lettering.set_extra_space,
            "CP": lettering.skip_cells,
            "PB": lettering.write_kept,
            "UC": lettering.write_own_character,
            "CS": fonts.standard.set_character_set,
            "CA": fonts.alternate.set_character_set,
            "SD": fonts.standard.define,
            "AD": fonts.alternate.define,
            "SS": partial(fonts.select, alternate=False),
            "SA": partial(fonts.select, alternate=True),
        }

    def _move(self, mnemonic: str, values: list[float]) -> None:
        """PU, PD, PA and PR"""
        if mnemonic == "PD":
            self.trace.lower()
        elif mnemonic == "PU":
            self.trace.lift()
        else:
            self._is_relative = mnemonic == "PR"
        if len(values) % 2:
            self.remarks.malformed[mnemonic] += 1
            values.pop()
        if not values:
            return
        if self._is_relative or self._scaling.limits:
            scale = self._scaling.scale
            base = self.trace.position if self._is_relative else self._scaling.origin
            for axis, factor, start in ((0, scale.real, base.real), (1, scale.imag, base.imag)):
                offsets = accumulate(values[axis::2]) if self._is_relative else values[axis::2]
                values[axis::2] = [start + factor * offset for offset in offsets]
        self.trace.move(values)
        if self._lettering.symbol:
            self._lettering.mark_points(values)

    def _move_encoded(self, body: bytes) -> None:
        """PE. Flags stand before their numbers: ":" a pen, ">" fraction bits, "<" pen up, "=" absolute."""
        flags = ""
        unit = 1.0
        x = None
        for token in syntax.decoded(body):
            if isinstance(token, str):
                flags = flags[-2:] + token
            elif flags.endswith(":"):
                self._act("SP", [token])
                flags = flags[:-1]
            elif flags.endswith(">"):
                unit = 2.0 ** -min(max(token, -_MOST_FRACTION_BITS), _MOST_FRACTION_BITS)
                flags = flags[:-1]
            elif x is None:
                x = token
            else:
                base = self._scaling.origin if "=" in flags else self.trace.position
                point = base + stretched(complex(x, token) * unit, self._scaling.scale)
                if "<" in flags:
                    self.trace.lift()
                self.trace.is_down = "<" not in flags
                self.trace.move([point.real, point.imag])
                self._lettering.mark_points([point.real, point.imag])
                flags = ""
                x = None

    def _set_defaults(self, _: list[float]) -> None:
        """DF"""
        self._shapes.discard()
        self._start_afresh()

    def _initialize(self, values: list[float]) -> None:
        """IN"""
        self.trace.lift()
        self._rotate([])
        self._scaling.set_points([])
        self._palette = Palette(self._scaling, self._palette.number)
        self._set_defaults(values)

    def _begin_plot(self, values: list[float]) -> None:
        """BP"""
        if not self._plot.is_on_pcl_page:
            self._feed_page([])
        self._initialize(values)

    def _feed_page(self, _: list[float]) -> None:
        self.trace.lift()
        self._page_feeds += 1

    def _scale(self, values: list[float]) -> None:
        """SC"""
        self._scaling.set_limits(values)
        self.remarks.has_assumed_scaling |= self._scaling.is_assumed

    def _select_pen(self, values: list[float]) -> None:
        """SP"""
        before = self._palette.number
        self._palette.select(values)
        if self._palette.number != before:
            self._fill_types.set_thickness([])

    def _rotate(self, values: list[float]) -> None:
        """RO. The pen stays where it is on the sheet."""
        old = self._scaling.frame
        self._scaling.rotate(values[0] if values else 0)
        new = self._scaling.frame
        self.trace.position = (self.trace.position * old.turn + old.shift - new.shift) / new.turn
