"""GRBL's G-code: a line is checked whole, and only then changes the modal state or moves anything.

A line is its `codes`, by modal group, and its other `words`, by letter. The group "once" holds the codes that
are not modal.
"""

import math

from plotterd.devices.emulation.machine import Routine
from plotterd.devices.gcode.emulator.grbl.arcs import Arc
from plotterd.devices.gcode.emulator.grbl.controller import Controller
from plotterd.devices.gcode.emulator.grbl.dialects import Error, Refusal
from plotterd.devices.gcode.emulator.grbl.eeprom import ARC_TOLERANCE_MM
from plotterd.devices.gcode.emulator.grbl.modes import FIRST_MODES, ZERO, unit_mm
from plotterd.devices.gcode.emulator.grbl.syntax import Codes, Words, read_words
from plotterd.devices.gcode.emulator.planner import RAPID, Triple

_AXES = frozenset("XYZ")
_ALWAYS_USED = frozenset("XYZFNST")
_OF_A_PLAIN_MOVE = frozenset("XYZF")
_OF_A_JOG = frozenset("XYZFN")
_JOG_CODES = frozenset({"G20", "G21", "G90", "G91", "G53"})
_TAKE_THE_AXES = ("G10", "G28", "G30", "G92")
_NEEDED_WORDS = {"G4": {"P"}, "G10": {"L", "P"}}


class Interpreter:
    """Carries out lines of G-code on a board, until its next reset."""

    def __init__(self, board: Controller) -> None:
        self.board = board
        self._state = board.parser

    def execute(self, text: str) -> Routine[None]:
        state = self._state
        codes, words = read_words(text)
        modes = state.modes | codes if codes else state.modes
        motion = modes["motion"]
        feed = self._feed(words, modes)
        has_axes = not _AXES.isdisjoint(words)
        moves = codes.get("motion", "G80") != "G80" or (
            has_axes and codes.get("once") not in _TAKE_THE_AXES and "length" not in codes
        )
        target = self._target(codes, words, modes)
        if motion == "G80" and has_axes:
            raise Refusal(Error.AXES_WITHOUT_MOTION)
        if moves and motion != "G0" and not feed:
            raise Refusal(Error.NO_FEED_RATE)
        arc = None
        if moves and motion not in ("G0", "G1"):
            if not has_axes:
                raise Refusal(Error.NO_AXIS_WORDS)
            arc = Arc(state.position, target, modes["plane"], clockwise=motion == "G2")
            arc.take_centre(words, unit_mm(modes))
        is_plain_move = codes.keys() <= {"motion"} and _OF_A_PLAIN_MOVE.issuperset(words)
        if not is_plain_move or self.board.eeprom.laser:
            _check(codes, words, motion)
            yield from self._set_state(codes, words, modes)
            yield from self._act_once(codes.get("once"), words, target)
        state.feed_mm_min = feed
        state.modes["motion"] = motion
        if moves and has_axes:
            yield from self._move(target, arc)
        if "stop" in codes:
            yield from self._stop(codes["stop"])

    def jog(self, text: str) -> Routine[None]:
        codes, words = read_words(text)
        if not _JOG_CODES.issuperset(codes.values()):
            raise Refusal(Error.BAD_JOG)
        if not words.get("F"):
            raise Refusal(Error.NO_FEED_RATE)
        if not _OF_A_JOG.issuperset(words):
            raise Refusal(Error.UNUSED_WORD)
        modes = self._state.modes | codes
        target = self._target(codes, words, modes)
        yield from self.board.jog(target, words["F"] * unit_mm(modes) / 60)
        self._state.position = target

    def _feed(self, words: Words, modes: Codes) -> float:
        """In mm a minute, or under G93 in moves a minute."""
        if modes["feed"] == "G93":
            return words.get("F", 0.0)
        if "F" in words:
            return words["F"] * unit_mm(modes)
        return self._state.feed_mm_min if self._state.modes["feed"] == "G94" else 0.0

    def _target(self, codes: Codes, words: Words, modes: Codes) -> Triple:
        """The point that the axis words name."""
        state = self._state
        if codes.get("once") == "G53":
            x0, y0, z0 = ZERO
        elif modes["distance"] == "G91":
            x0, y0, z0 = state.position
        else:
            x0, y0, z0 = state.offset_in(modes["system"]) if "system" in codes else state.offset
        x, y, z = state.position
        unit = unit_mm(modes)
        return (
            x0 + words["X"] * unit if "X" in words else x,
            y0 + words["Y"] * unit if "Y" in words else y,
            z0 + words["Z"] * unit if "Z" in words else z,
        )

    def _move(self, target: Triple, arc: Arc | None) -> Routine[None]:
        state = self._state
        count, ends = arc.chords(self.board.eeprom.values[ARC_TOLERANCE_MM]) if arc else (1, iter((target,)))
        for end in ends:
            scale = count * math.dist(state.position, end) if state.modes["feed"] == "G93" else 1.0
            feed_mm_s = RAPID if state.modes["motion"] == "G0" else state.feed_mm_min * scale / 60
            yield from self.board.move(end, feed_mm_s)
            state.position = end

    def _set_state(self, codes: Codes, words: Words, modes: Codes) -> Routine[None]:
        """Outputs, dwell and offsets, in GRBL's order."""
        board = self.board
        state = self._state
        speed = words.get("S", state.spindle_speed)
        is_off = modes["spindle"] == "M5" or (board.eeprom.laser and modes["motion"] == "G0")
        level = 0.0 if is_off else speed
        if level != state.spindle_level or any(
            modes[pin] != state.modes[pin] for pin in ("spindle", "coolant")
        ):
            yield from board.drain()
        changes_system = modes["system"] != state.modes["system"]
        state.modes = {group: modes[group] for group in FIRST_MODES}
        state.spindle_speed = speed
        state.spindle_level = level
        state.tool = words.get("T", state.tool)
        if board.mode != "Check":
            board.drive_outputs()
        if codes.get("once") == "G4":
            yield from board.dwell(words["P"])
        if "length" in codes:
            state.tool_length_mm = words["Z"] * unit_mm(modes) if codes["length"] == "G43.1" else 0.0
        if changes_system or "length" in codes:
            yield from self._offset_changed()

    def _act_once(self, code: str | None, words: Words, target: Triple) -> Routine[None]:
        state = self._state
        if code in ("G28", "G30"):
            named = [axis in words or _AXES.isdisjoint(words) for axis in "XYZ"]
            x, y, z = (state.points[code][i] if named[i] else state.position[i] for i in range(3))
            for end in target, (x, y, z):
                yield from self.board.move(end, RAPID)
                state.position = end
        elif code in ("G28.1", "G30.1"):
            state.points[code[:3]] = state.position
            yield from self.board.write_eeprom()
        elif code == "G10":
            system = f"G{53 + int(words['P'])}" if words["P"] >= 1 else state.modes["system"]
            self._set_offset(system, system, words)
            yield from self.board.write_eeprom()
            yield from self._offset_changed()
        elif code == "G92":
            self._set_offset("G92", state.modes["system"], words)
            yield from self._offset_changed()
        elif code == "G92.1":
            state.points["G92"] = ZERO
            yield from self._offset_changed()

    def _set_offset(self, name: str, system: str, words: Words) -> None:
        """With L2 the axis words are the offset; otherwise they are what the position is to read."""
        state = self._state
        offset = state.offset_in(system)
        point = list(state.points[name])
        for i, axis in enumerate("XYZ"):
            if axis in words:
                value = words[axis] * unit_mm(state.modes)
                point[i] = value if words.get("L") == 2 else point[i] + state.position[i] - offset[i] - value
        state.points[name] = (point[0], point[1], point[2])

    def _offset_changed(self) -> Routine[None]:
        self._state.offset = self._state.offset_in(self._state.modes["system"])
        yield from self.board.drain()
        self.board.reports.offset_changed()

    def _stop(self, code: str) -> Routine[None]:
        board = self.board
        state = self._state
        if code == "M1":
            return
        yield from board.drain()
        if code == "M0":
            board.hold()
            yield from board.drain()
            return
        state.modes = FIRST_MODES | {"motion": "G1", "units": state.modes["units"]}
        state.spindle_level = 0.0
        board.drive_outputs()
        yield from self._offset_changed()
        board.reports.message("Pgm End")


def _check(codes: Codes, words: Words, motion: str) -> None:
    """Refuse a line whose words do not suit its codes."""
    once = codes.get("once", "")
    axes = _AXES.intersection(words)
    needed = _NEEDED_WORDS.get(once, set())
    if words.get("N", 0) > 10_000_000:
        raise Refusal(Error.LINE_NUMBER_TOO_LARGE)
    if words.get("T", 0) > 255:
        raise Refusal(Error.TOOL_NUMBER_TOO_LARGE)
    if once in ("G10", "G92") and not axes:
        raise Refusal(Error.NO_AXIS_WORDS)
    if not needed.issubset(words):
        raise Refusal(Error.MISSING_WORD)
    if once == "G10" and words["P"] >= 7:
        raise Refusal(Error.NO_SUCH_SYSTEM)
    if once == "G10" and words["L"] not in (2, 20):
        raise Refusal(Error.UNSUPPORTED)
    if once == "G53" and motion not in ("G0", "G1"):
        raise Refusal(Error.G53_NEEDS_A_LINE)
    if codes.get("length") == "G43.1" and axes != {"Z"}:
        raise Refusal(Error.TOOL_OFFSET_AXIS)
    if words.keys() - needed - _ALWAYS_USED:
        raise Refusal(Error.UNUSED_WORD)
