"""The HP 7475A's instructions, as the emulated plotter carries them out."""

from collections.abc import Callable, Iterable

from plotterd.devices.emulation.machine import Routine
from plotterd.devices.hpgl.emulator.frame import Frame, holds
from plotterd.devices.hpgl.emulator.mechanism import Mechanism
from plotterd.devices.hpgl.emulator.port import Port
from plotterd.devices.hpgl.emulator.status import DEFAULT_ERROR_MASK, POINTS_CHANGED, Error, Status
from plotterd.devices.hpgl.emulator.tracer import Tracer
from plotterd.paths import Box

ETX = 3
SLOWEST_CM_S = 0.38
CHORD_DEG = 5.0
CHARACTER_SETS = {*range(5), *range(6, 10), *range(30, 40)}
PAPER_PAIRS = (("a3", "a4"), ("tabloid", "letter"))  # what PS chooses between: a large and a small one
FIXED_ANSWERS = {"OD": (0, 0, 0), "OF": (40, 40), "OO": (0, 1, 0, 0, 1, 0, 0, 0)}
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
    """Keeps the modes that instructions set, and has a method for each instruction that does anything."""

    def __init__(self, plotter: Mechanism, port: Port) -> None:
        self.plotter = plotter
        self.port = port
        limits = Box(*(round(limit / plotter.profile.step_mm) for limit in plotter.bed.limits))
        is_large = any(plotter.bed.paper == large for large, _ in PAPER_PAIRS)
        self.status = Status(plotter)
        self.tracer = Tracer(plotter, Frame(limits, large_paper=is_large), self.status)
        self.greatest = 2**15 if max(map(abs, limits)) < 2**15 else 2**23  # numbers stay below this
        self.pen_down = False
        self.relative = False
        self.label_end = ETX
        self._actions: dict[str, Callable[[Values], Routine[None] | None]] = {
            **dict.fromkeys(("AA", "AR"), self._arc),
            **dict.fromkeys(("CA", "CS"), self._choose_characters),
            **dict.fromkeys(("EA", "ER"), self._rectangle),
            "CI": self._circle,
            "DF": self._default,
            "IM": self._mask_errors,
            "IN": self._initialize,
            "IP": self._set_scaling_points,
            "IW": self._set_window,
            "LT": self._set_line_type,
            "PS": self._select_paper,
            "RO": self._rotate,
            "SC": self._scale,
            "SP": self._select_pen,
            "VS": self._set_speed,
        }
        # It is taken to know what its profile sends it, such as a pen force. Roland's "!" is read apart.
        self._profiles_own = {
            part for name in plotter.settings.sequence_names for part in name.partition("!")
        }
        self._known = set(PARAMETER_COUNTS)
        if not plotter.settings.reports_limits:
            self._known.remove("OH")
        if not plotter.settings.selects_paper:
            self._known.remove("PS")
        self._default([])

    @property
    def frame(self) -> Frame:
        return self.tracer.frame

    def execute(self, name: str) -> Routine[None]:
        """Read the rest of an instruction, and do it."""
        scanner = self.plotter.scanner
        self.status.instruction = name
        if name in ("PD", "PU", "PA", "PR"):
            yield from self._plot(name)
        elif name == "LB":
            yield from scanner.skip_past(self.label_end)
            self._leave_out()
        elif name in ("DT", "SM"):
            self._take_character((yield from scanner.byte()))
        elif name in self._known:
            counts = PARAMETER_COUNTS[name]
            values = self._checked((yield from scanner.numbers(max(counts))), counts)
            if values is not None and (routine := self._actions.get(name, self._output)(values)):
                yield from routine
        else:
            if name in NOT_INKED:
                self._leave_out()
            elif name == "NR" and self.plotter.settings.file_can_pause:
                yield from self.plotter.hold_for_operator()
            elif name not in NO_EFFECT and name not in self._profiles_own:
                self.status.refuse(Error.UNKNOWN_INSTRUCTION)
            yield from scanner.numbers(0)

    def _checked(self, values: Values, counts: tuple[int, ...]) -> Values | None:
        """The parameters to go on with, if any: too many are an error, but the first ones are obeyed."""
        if len(values) not in counts:
            self.status.refuse(Error.PARAMETER_COUNT)
            if len(values) < max(counts):
                return None
        values = values[: max(counts)]
        return values if self._in_range(*values) else None

    def _in_range(self, *values: float) -> bool:
        for value in values:
            if not -self.greatest <= value < self.greatest:
                self.status.refuse(Error.OUT_OF_RANGE)
                return False
        return True

    def _leave_out(self) -> None:
        name = self.status.instruction
        self.plotter.fault(f"The emulator inks only plain vectors, and left out what {name} asks for.")

    def _take_character(self, byte: int) -> None:
        if self.status.instruction == "DT":
            self.label_end = byte or self.label_end
        elif byte > ord(" ") and byte != ord(";"):
            self._leave_out()

    def _plot(self, name: str) -> Routine[None]:
        tracer = self.tracer
        if name in ("PA", "PR"):
            self.relative = name == "PR"
        else:
            self.pen_down = name == "PD"
            yield from self.plotter.set_pen(self.pen_down and holds(tracer.frame.window, tracer.position))
        number = self.plotter.scanner.number
        while (x := (yield from number())) is not None:
            if (y := (yield from number())) is None:
                self.status.refuse(Error.PARAMETER_COUNT)
                return
            target = tracer.frame.locate(x, y, tracer.position if self.relative else None)
            if self._in_range(x, y, *target):
                yield from tracer.go(target, self.pen_down)

    def _arc(self, values: Values) -> Routine[None]:
        x, y, sweep_deg = values[:3]
        chord_deg = values[3] if len(values) > 3 else CHORD_DEG
        start = self.tracer.position
        centre = self.frame.locate(x, y, start if self.status.instruction == "AR" else None)
        if self._in_range(*centre):
            yield from self.tracer.trace(self.frame.arc(start, centre, sweep_deg, chord_deg), self.pen_down)

    def _circle(self, values: Values) -> Routine[None]:
        chord_deg = values[1] if len(values) > 1 else CHORD_DEG
        centre = self.tracer.position
        start = self.frame.locate(values[0], 0, centre)
        if self._in_range(*start):
            yield from self.tracer.go(start, down=False)
            yield from self.tracer.trace(self.frame.arc(start, centre, 360, chord_deg), down=True)
            yield from self.tracer.go(centre, down=False)
            yield from self.tracer.go(centre, self.pen_down)

    def _rectangle(self, values: Values) -> Routine[None]:
        start = self.tracer.position
        x0, y0 = start
        x1, y1 = self.frame.locate(values[0], values[1], start if self.status.instruction == "ER" else None)
        if self._in_range(x1, y1):
            yield from self.tracer.trace([(x1, y0), (x1, y1), (x0, y1), start], down=True)
            yield from self.tracer.go(start, self.pen_down)

    def _default(self, _: Values) -> None:
        self.relative = False
        self.label_end = ETX
        self.status.error_mask = DEFAULT_ERROR_MASK
        self.frame.user_range = None
        self.frame.window = self.frame.limits
        self._set_speed([])

    def _initialize(self, _: Values) -> Routine[None]:
        self._reframe(Frame(self.frame.unrotated_limits, large_paper=self.frame.large_paper))
        self._default([])
        self.pen_down = False
        self.status.initialize()
        yield from self.plotter.set_pen(down=False)

    def _reframe(self, frame: Frame) -> None:
        self.tracer.frame = frame
        self.tracer.return_to_carriage()

    def _mask_errors(self, values: Values) -> None:
        self.status.error_mask = int(values[0]) if values and 0 <= values[0] < 256 else DEFAULT_ERROR_MASK

    def _choose_characters(self, values: Values) -> None:
        if values and values[0] // 1 not in CHARACTER_SETS:
            self.status.refuse(Error.CHARACTER_SET)

    def _set_line_type(self, values: Values) -> None:
        if values:
            self._leave_out()

    def _set_window(self, values: Values) -> None:
        self.frame.set_window(_floored(values) or self.frame.limits)

    def _set_scaling_points(self, values: Values) -> None:
        frame = self.frame
        given = _floored(values)
        if not all(holds(frame.limits, point) for point in zip(given[::2], given[1::2], strict=True)):
            self.status.refuse(Error.OUT_OF_RANGE)
            return
        if len(given) == 2:  # P2 follows P1
            given += [given[0] + frame.scaling_points.width, given[1] + frame.scaling_points.height]
        frame.scaling_points = Box(*given) if given else frame.default_scaling_points()
        self.status.flags |= POINTS_CHANGED

    def _scale(self, values: Values) -> None:
        given = _floored(values)
        self.frame.user_range = given if given and given[0] != given[1] and given[2] != given[3] else None

    def _rotate(self, values: Values) -> None:
        rotated = values == [90]
        if values not in ([], [0], [90]):
            self.status.refuse(Error.OUT_OF_RANGE)
        elif self.frame.rotated != rotated:
            self.frame.rotate(rotated)
            self.tracer.return_to_carriage()

    def _select_paper(self, values: Values) -> None:
        """PS takes 0 to 3 for the large paper, and 4 to 127 for the small."""
        if not 0 <= values[0] < 128:
            self.status.refuse(Error.OUT_OF_RANGE)
            return
        wants_large = values[0] < 4
        if wants_large == self.frame.large_paper:
            return
        for large, small in PAPER_PAIRS:
            paper = self.plotter.profile.papers.get(large if wants_large else small)
            if paper and self.plotter.bed.paper in (large, small):
                self._reframe(Frame(Box(*paper.limits), large_paper=wants_large))

    def _select_pen(self, values: Values) -> Routine[None]:
        number = int(values[0]) if values else 0
        if self.plotter.model == "7470A" and number > 0:
            number = 2 - number % 2  # odd numbers mean its left pen, and even ones its right
        if 0 <= number <= self.plotter.profile.pens:
            yield from self.plotter.change_pen(number)
        else:
            self.plotter.fault(f"There is no stall for pen {number}, so the pen was not changed.")

    def _set_speed(self, values: Values) -> None:
        plotter = self.plotter
        motion = plotter.profile.motion
        too_fast_cm_s = 97 if plotter.model == "7470A" else 128
        if not values:
            plotter.draw_mm_s = motion.draw_mm_s
            plotter.draw_accel_mm_s2 = motion.draw_accel_mm_s2
        elif 0 <= values[0] < too_fast_cm_s:
            plotter.draw_mm_s = min(10 * max(values[0], SLOWEST_CM_S), motion.draw_mm_s)
            plotter.draw_accel_mm_s2 = plotter.settings.speed_accel_mm_s2 or motion.draw_accel_mm_s2
        else:
            self.status.refuse(Error.OUT_OF_RANGE)

    def _output(self, _: Values) -> Routine[None]:
        port = self.port
        name = self.status.instruction
        while port.replying and port.answers_instruction:
            yield port.replying_until_s
        if name == "OI":
            port.reply(self.plotter.model)
        else:
            port.reply(",".join(f"{round(value, 4) + 0:.10g}" for value in self._figures(name)))  # never -0

    def _figures(self, name: str) -> Iterable[float]:
        """An output instruction's answer."""
        frame = self.frame
        if name == "OA":
            return *self.tracer.carriage(), int(self.plotter.pen.is_down)
        if name == "OC":
            return *frame.in_user_units(self.tracer.position), int(self.pen_down)
        if name == "OE":
            return [self.status.take_error()]
        if name == "OS":
            return [self.status.take_byte(pen_down=self.pen_down)]
        if name == "OP":
            self.status.flags &= ~POINTS_CHANGED
            return frame.scaling_points
        if name == "OH":
            return frame.limits
        return frame.window if name == "OW" else FIXED_ANSWERS[name]


def _floored(values: Values) -> Values:
    return [value // 1 for value in values]
