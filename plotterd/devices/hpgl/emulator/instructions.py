"""The HP 7475A's instructions, as the emulated plotter carries them out."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from plotterd.devices.emulation.machine import Routine
from plotterd.devices.hpgl.emulator.frame import Frame, holds
from plotterd.paths import Box, Point

if TYPE_CHECKING:
    from plotterd.devices.hpgl.emulator import HpglEmulator

ETX = 3
POINTS_CHANGED, INITIALIZED = 2, 8  # bits of the status byte
SLOWEST_CM_S = 0.38
CHORD_DEG = 5.0
CHARACTER_SETS = {*range(5), *range(6, 10), *range(30, 40)}
PAPER_PAIRS = (("a3", "a4"), ("tabloid", "letter"))  # what PS chooses between
ERRORS = {
    1: "is not an instruction that this plotter knows",
    2: "has the wrong number of parameters",
    3: "has a parameter out of range",
    5: "names an unknown character set",
    8: "asks for a vector while the paper lever is up",
}
PARAMETER_COUNTS = {
    **dict.fromkeys(("DF", "IN", "OA", "OC", "OD", "OE", "OF", "OH", "OI", "OO", "OP", "OS", "OW"), (0,)),
    **dict.fromkeys(("CA", "CS", "RO", "SP", "VS"), (0, 1)),
    **dict.fromkeys(("AA", "AR"), (3, 4)),
    **dict.fromkeys(("EA", "ER"), (2,)),
    **dict.fromkeys(("IW", "SC"), (0, 4)),
    "CI": (1, 2),
    "IM": (0, 1, 2, 3),
    "IP": (0, 2, 4),
    "LT": (0, 1, 2),
    "PS": (1,),
}
NOT_INKED = {"CP", "EW", "RA", "RR", "UC", "WG", "XT", "YT"}
NO_EFFECT = {
    *("AF", "AH", "AP", "EC", "PG", "VA", "VN"),  # on the plotter too
    *("DC", "DI", "DP", "DR", "FT", "PT", "SA", "SI", "SL", "SR", "SS", "TL"),  # on vectors
}

Values = list[float]


class Interpreter:
    def __init__(self, plotter: HpglEmulator) -> None:
        self.plotter = plotter
        step_mm, paper = plotter.profile.step_mm, plotter.bed.paper
        x0, y0, x1, y1 = (round(limit / step_mm) for limit in plotter.bed.limits)
        self.frame = Frame(Box(x0, y0, x1, y1), large_paper=any(paper == large for large, _ in PAPER_PAIRS))
        self.greatest = 2**15 if max(-x0, -y0, x1, y1) < 2**15 else 2**23
        self.position = self.carriage()  # as commanded
        self.pen_down = self.relative = False
        self.error, self.error_mask, self.status, self.label_end = 0, 223, INITIALIZED, ETX
        self._name = ""
        self._actions: dict[str, Callable[[Values], Routine[None] | None]] = {
            **dict.fromkeys(("AA", "AR"), self._arc),
            **dict.fromkeys(("CA", "CS"), self._choose_characters),
            **dict.fromkeys(("EA", "ER"), self._rectangle),
            "CI": self._circle,
            "DF": self._default,
            "IM": self._mask_errors,
            "IN": self._initialize,
            "IP": self._set_scaling_points,
            "IW": lambda values: self.frame.set_window([value // 1 for value in values] or self.frame.limits),
            "LT": lambda values: self._leave_out() if values else None,
            "PS": self._select_paper,
            "RO": self._rotate,
            "SC": self._scale,
            "SP": self._select_pen,
            "VS": self._set_speed,
        }
        self._lacks = {"OH"} if not plotter.settings.reports_limits else set()
        self._lacks |= {"PS"} if not plotter.settings.selects_paper else set()
        self._default([])

    def carriage(self) -> Point:
        (x_mm, y_mm), step_mm = self.plotter.destination, self.plotter.profile.step_mm
        return self.frame.from_bed(round(x_mm / step_mm), round(y_mm / step_mm))

    def execute(self, name: str) -> Routine[None]:
        """Read the rest of an instruction, and do it."""
        self._name, scanner = name, self.plotter.scanner
        if name in ("PD", "PU", "PA", "PR"):
            yield from self._plot(name)
        elif name == "LB":
            yield from scanner.skip_past(self.label_end)
            self._leave_out()
        elif name in ("DT", "SM"):
            self._take_character((yield from scanner.byte()))
        elif name in PARAMETER_COUNTS and name not in self._lacks:
            values = self._checked((yield from scanner.numbers(4)), PARAMETER_COUNTS[name])
            if values is not None:
                yield from self._actions.get(name, self._output)(values) or ()
        else:
            if name in NOT_INKED:
                self._leave_out()
            elif name not in NO_EFFECT:
                self._refuse(1)
            yield from scanner.numbers(0)

    def _checked(self, values: Values, counts: tuple[int, ...]) -> Values | None:
        if len(values) not in counts:
            self._refuse(2)
            if len(values) < counts[-1]:
                return None
        values = values[: counts[-1]]
        return values if self._in_range(*values) else None

    def _in_range(self, *values: float) -> bool:
        for value in values:
            if not -self.greatest <= value < self.greatest:
                self._refuse(3)
                return False
        return True

    def _refuse(self, error: int) -> None:
        self.plotter.fault(f"HP-GL error {error}: {self._name!a} {ERRORS[error]}.")
        if self.error_mask >> (error - 1) & 1:
            self.error = error if self.plotter.model == "7470A" else self.error or error

    def _leave_out(self) -> None:
        self.plotter.fault(f"The emulator inks only plain vectors, and left out what {self._name} asks for.")

    def _take_character(self, byte: int) -> None:
        if self._name == "DT":
            self.label_end = byte or self.label_end
        elif byte > ord(" ") and byte != ord(";"):
            self._leave_out()

    def _plot(self, name: str) -> Routine[None]:
        if name in ("PA", "PR"):
            self.relative = name == "PR"
        else:
            self.pen_down = name == "PD"
            yield from self.plotter.set_pen(self.pen_down and holds(self.frame.window, self.position))
        number = self.plotter.scanner.number
        while (x := (yield from number())) is not None:
            if (y := (yield from number())) is None:
                self._refuse(2)
                return
            target = self.frame.locate(x, y, self.position if self.relative else None)
            if self._in_range(x, y, *target):
                yield from self._go(target, self.pen_down)

    def _go(self, target: Point, down: bool) -> Routine[None]:
        """One vector, cut at the window's edge."""
        plotter, frame = self.plotter, self.frame
        if plotter.view_pressed:
            yield from plotter.view()
        if plotter.lever_up:
            self._refuse(8)
            return
        start, self.position = self.position, target
        part = frame.visible(start, target)
        if part:
            if down and not (plotter.pen.is_down and part[0] is start):
                entry = self._on_bed_mm(part[0])
                if entry != plotter.destination:
                    yield from plotter.set_pen(down=False)
                    yield from plotter.vector(*entry)
            if down != plotter.pen.is_down:
                yield from plotter.set_pen(down)
            yield from plotter.vector(*self._on_bed_mm(part[1]))
        if not (part and part[1] is target) and not holds(frame.window, target):
            if not holds(frame.limits, (round(target[0]), round(target[1]))):
                plotter.fault(f"A vector to ({target[0]:g}, {target[1]:g}) was cut off outside the limits.")
            yield from plotter.set_pen(down=False)

    def _on_bed_mm(self, point: Point) -> Point:
        (x, y), step_mm = self.frame.to_bed(*point), self.plotter.profile.step_mm
        return round(x) * step_mm, round(y) * step_mm

    def _trace(self, points: Iterable[Point], down: bool) -> Routine[None]:
        for point in points:
            yield from self._go(point, down)

    def _arc(self, values: Values) -> Routine[None]:
        x, y, sweep_deg, chord_deg, *_ = *values, CHORD_DEG
        centre = self.frame.locate(x, y, self.position if self._name == "AR" else None)
        if self._in_range(*centre):
            yield from self._trace(self.frame.arc(self.position, centre, sweep_deg, chord_deg), self.pen_down)

    def _circle(self, values: Values) -> Routine[None]:
        radius, chord_deg, *_ = *values, CHORD_DEG
        centre = self.position
        start = self.frame.locate(radius, 0, centre)
        if self._in_range(*start):
            yield from self._go(start, down=False)
            yield from self._trace(self.frame.arc(start, centre, 360, chord_deg), down=True)
            yield from self._go(centre, down=False)
            yield from self._go(centre, self.pen_down)

    def _rectangle(self, values: Values) -> Routine[None]:
        x0, y0 = start = self.position
        x1, y1 = self.frame.locate(values[0], values[1], start if self._name == "ER" else None)
        if self._in_range(x1, y1):
            yield from self._trace([(x1, y0), (x1, y1), (x0, y1), start], down=True)
            yield from self._go(start, self.pen_down)

    def _default(self, _: Values) -> None:
        self.relative, self.label_end, self.error_mask = False, ETX, 223
        self.frame.user_range, self.frame.window = None, self.frame.limits
        self._set_speed([])

    def _initialize(self, _: Values) -> Routine[None]:
        self._reframe(Frame(self.frame.unrotated_limits, large_paper=self.frame.large_paper))
        self._default([])
        self.pen_down, self.error, self.status = False, 0, INITIALIZED
        yield from self.plotter.set_pen(down=False)

    def _reframe(self, frame: Frame) -> None:
        self.frame = frame
        self.position = self.carriage()

    def _mask_errors(self, values: Values) -> None:
        self.error_mask = int(values[0]) if values and 0 <= values[0] < 256 else 223

    def _choose_characters(self, values: Values) -> None:
        if values and values[0] // 1 not in CHARACTER_SETS:
            self._refuse(5)

    def _set_scaling_points(self, values: Values) -> None:
        frame, given = self.frame, [value // 1 for value in values]
        if not all(holds(frame.limits, point) for point in zip(given[::2], given[1::2], strict=True)):
            self._refuse(3)
            return
        if len(given) == 2:
            x1, y1, x2, y2 = frame.scaling_points
            given += [given[0] + x2 - x1, given[1] + y2 - y1]
        x1, y1, x2, y2 = given or frame.default_scaling_points()
        frame.scaling_points = Box(x1, y1, x2, y2)
        self.status |= POINTS_CHANGED

    def _scale(self, values: Values) -> None:
        given = [value // 1 for value in values]
        self.frame.user_range = given if given and given[0] != given[1] and given[2] != given[3] else None

    def _rotate(self, values: Values) -> None:
        if values not in ([], [0], [90]):
            self._refuse(3)
        elif self.frame.rotated != (values == [90]):
            self.frame.rotate(values == [90])
            self.position = self.carriage()

    def _select_paper(self, values: Values) -> None:
        if not 0 <= values[0] < 128:
            self._refuse(3)
            return
        papers, large = self.plotter.profile.papers, values[0] < 4
        for pair in PAPER_PAIRS:
            if (
                self.plotter.bed.paper in pair
                and pair[not large] in papers
                and large != self.frame.large_paper
            ):
                self._reframe(Frame(Box(*papers[pair[not large]].limits), large_paper=large))

    def _select_pen(self, values: Values) -> Routine[None]:
        number, stalls = int(values[0]) if values else 0, self.plotter.profile.pens
        if self.plotter.model == "7470A" and number > 0:
            number = 2 - number % 2
        if 0 <= number <= stalls:
            yield from self.plotter.change_pen(number)
        else:
            self.plotter.fault(f"There is no stall for pen {number}, so the pen was not changed.")

    def _set_speed(self, values: Values) -> None:
        plotter, motion = self.plotter, self.plotter.profile.motion
        if not values:
            plotter.draw_mm_s, plotter.draw_accel_mm_s2 = motion.draw_mm_s, motion.draw_accel_mm_s2
        elif 0 <= values[0] < (97 if plotter.model == "7470A" else 128):
            plotter.draw_mm_s = min(10 * max(values[0], SLOWEST_CM_S), motion.draw_mm_s)
            plotter.draw_accel_mm_s2 = plotter.settings.speed_accel_mm_s2 or motion.draw_accel_mm_s2
        else:
            self._refuse(3)

    def _output(self, _: Values) -> Routine[None]:
        port = self.plotter.port
        while port.replying and port.answers_instruction:
            yield port.replying_until_s
        if self._name == "OI":
            port.reply(self.plotter.model)
        else:
            port.reply(",".join(f"{round(value, 4) + 0:.10g}" for value in self._figures(self._name)))

    def _figures(self, name: str) -> Iterable[float]:
        """An output instruction's answer. Reading an error or a flag clears it."""
        frame, plotter = self.frame, self.plotter
        status = self.status + self.pen_down + 16 * (not plotter.lever_up) + 32 * bool(self.error)
        figures = {
            "OA": (*self.carriage(), plotter.pen.is_down),
            "OC": (*frame.in_user_units(self.position), self.pen_down),
            "OD": (0, 0, 0),
            "OE": (self.error,),
            "OF": (40, 40),
            "OH": frame.limits,
            "OO": (0, 1, 0, 0, 1, 0, 0, 0),
            "OP": frame.scaling_points,
            "OS": (status,),
            "OW": frame.window,
        }[name]
        self.status &= ~{"OP": POINTS_CHANGED, "OS": INITIALIZED}.get(name, 0)
        self.error = 0 if name == "OE" else self.error
        return figures
