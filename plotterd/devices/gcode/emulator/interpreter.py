"""GRBL's G-code: a line is checked whole, and only then changes the modal state or moves anything."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from plotterd.devices.emulation.machine import Routine
from plotterd.devices.gcode.emulator.arcs import Arc
from plotterd.devices.gcode.emulator.dialects import Refusal
from plotterd.devices.gcode.emulator.planner import RAPID, Triple
from plotterd.devices.gcode.emulator.syntax import read_words

if TYPE_CHECKING:
    from plotterd.devices.gcode.emulator.grbl import Grbl

ZERO = (0.0, 0.0, 0.0)
MODES = {  # after a reset, in the order of $G
    "motion": "G0",
    "system": "G54",
    "plane": "G17",
    "units": "G21",
    "distance": "G90",
    "feed": "G94",
    "spindle": "M5",
    "coolant": "M9",
}
_AXES = frozenset("XYZ")
_ALWAYS_USED = frozenset("XYZFNST")
_PLAIN = frozenset("XYZF")


class Interpreter:
    """The state that a reset clears. Points are millimetres in machine coordinates."""

    def __init__(self, board: Grbl) -> None:
        self.board, self.points = board, board.eeprom.points
        self.modes = dict(MODES)
        self.feed_mm_min = self.spindle_speed = self.tool = self.tool_length_mm = 0.0
        self.spindle_level = 0.0
        self.position = board.position_mm()
        if board.settings.firmware != "grblhal":
            self.points["G92"] = ZERO
        self.offset = self._offset(self.modes["system"])

    def execute(self, text: str) -> Routine[None]:
        codes, words = read_words(text)
        modes = self.modes | codes if codes else self.modes
        once, unit_mm = codes.get("once"), 25.4 if modes["units"] == "G20" else 1.0
        if modes["feed"] == "G93":
            feed = words.get("F", 0.0)
        else:
            feed = words["F"] * unit_mm if "F" in words else self.feed_mm_min * (self.modes["feed"] == "G94")
        has_axes, motion = not _AXES.isdisjoint(words), modes["motion"]
        moves = codes.get("motion", "G80") != "G80" or (
            has_axes and once not in ("G10", "G28", "G30", "G92") and "length" not in codes
        )
        offset = self._offset(modes["system"]) if "system" in codes else self.offset
        target = self._target(words, unit_mm, None if modes["distance"] == "G91" else offset)
        if once == "G53":
            target = self._target(words, unit_mm, ZERO)
        arc = None
        if motion == "G80" and has_axes:
            raise Refusal(31)
        if moves and motion != "G0":
            if not feed:
                raise Refusal(22)
            if motion != "G1":
                if not has_axes:
                    raise Refusal(26)
                arc = Arc(self.position, target, modes["plane"], clockwise=motion == "G2")
                arc.take_centre(words, unit_mm)
        if len(codes) > ("motion" in codes) or not _PLAIN.issuperset(words) or self.board.eeprom.laser:
            _check(codes, words, motion)
            yield from self._set_state(codes, words, modes)
            yield from self._act_once(once, words, target)
        self.feed_mm_min, self.modes["motion"] = feed, motion
        if moves and has_axes:
            count, ends = arc.chords(self.board.eeprom.values[12]) if arc else (1, iter((target,)))
            for end in ends:
                scale = count * math.dist(self.position, end) if modes["feed"] == "G93" else 1.0
                yield from self.board.move(end, RAPID if motion == "G0" else feed * scale / 60)
                self.position = end
        if "stop" in codes:
            yield from self._stop(codes["stop"])

    def jog(self, text: str) -> Routine[None]:
        codes, words = read_words(text)
        if not {"G20", "G21", "G90", "G91", "G53"}.issuperset(codes.values()):
            raise Refusal(16)
        if not words.get("F"):
            raise Refusal(22)
        if not set("XYZFN").issuperset(words):
            raise Refusal(36)
        modes = self.modes | codes
        unit_mm = 25.4 if modes["units"] == "G20" else 1.0
        origin = ZERO if "once" in codes else None if modes["distance"] == "G91" else self.offset
        target = self._target(words, unit_mm, origin)
        yield from self.board.jog(target, words["F"] * unit_mm / 60)
        self.position = target

    def drive_outputs(self) -> None:
        self.board.set_output("spindle", self.spindle_level)
        self.board.set_output("coolant", self.modes["coolant"] == "M8")

    def _target(self, words: dict[str, float], unit_mm: float, origin: Triple | None) -> Triple:
        """The point that the axis words name, from an origin or else from the present position."""
        x, y, z = self.position
        x0, y0, z0 = origin or self.position
        return (
            x0 + words["X"] * unit_mm if "X" in words else x,
            y0 + words["Y"] * unit_mm if "Y" in words else y,
            z0 + words["Z"] * unit_mm if "Z" in words else z,
        )

    def _offset(self, system: str) -> Triple:
        (x, y, z), (dx, dy, dz) = self.points[system], self.points["G92"]
        return x + dx, y + dy, z + dz + self.tool_length_mm

    def _set_state(
        self, codes: dict[str, str], words: dict[str, float], modes: dict[str, str]
    ) -> Routine[None]:
        board, old, speed = self.board, self.modes, words.get("S", self.spindle_speed)
        dark = modes["spindle"] == "M5" or (board.eeprom.laser and modes["motion"] == "G0")
        level = 0.0 if dark else min(speed, board.eeprom.values.get(30, speed))
        switches = modes["spindle"] != old["spindle"] or modes["coolant"] != old["coolant"]
        if switches or level != self.spindle_level or (speed != self.spindle_speed and not dark):
            yield from board.drain()
        changes_system = modes["system"] != old["system"]
        self.modes = {group: modes[group] for group in MODES}
        self.spindle_speed, self.spindle_level, self.tool = speed, level, words.get("T", self.tool)
        if board.mode != "Check":
            self.drive_outputs()
        if codes.get("once") == "G4":
            yield from board.dwell(words["P"])
        if "length" in codes:
            self.tool_length_mm = words["Z"] * self._unit_mm if codes["length"] == "G43.1" else 0.0
        if changes_system or "length" in codes:
            yield from self._offset_changed()

    @property
    def _unit_mm(self) -> float:
        return 25.4 if self.modes["units"] == "G20" else 1.0

    def _act_once(self, code: str | None, words: dict[str, float], target: Triple) -> Routine[None]:
        points, system = self.points, self.modes["system"]
        if code in ("G28", "G30"):
            named = [axis in words or _AXES.isdisjoint(words) for axis in "XYZ"]
            x, y, z = (points[code][i] if named[i] else self.position[i] for i in range(3))
            for end in target, (x, y, z):
                yield from self.board.move(end, RAPID)
                self.position = end
        elif code in ("G28.1", "G30.1"):
            points[code[:3]] = self.position
            yield from self.board.write_eeprom()
        elif code in ("G10", "G92", "G92.1"):
            if code == "G10" and words["P"] >= 1:
                system = f"G{53 + int(words['P'])}"
            name, offset = system if code == "G10" else "G92", self._offset(system)
            point = list(ZERO if code == "G92.1" else points[name])
            for i, axis in enumerate("XYZ"):
                if axis in words and code != "G92.1":
                    value = words[axis] * self._unit_mm
                    point[i] = (
                        value if words.get("L") == 2 else point[i] + self.position[i] - offset[i] - value
                    )
            points[name] = point[0], point[1], point[2]
            if code == "G10":
                yield from self.board.write_eeprom()
            yield from self._offset_changed()

    def _offset_changed(self) -> Routine[None]:
        self.offset = self._offset(self.modes["system"])
        yield from self.board.drain()
        self.board.reports.offset_changed()

    def _stop(self, code: str) -> Routine[None]:
        board = self.board
        if code == "M1":
            return
        yield from board.drain()
        if code == "M0":
            board.hold()
            yield from board.drain()
            return
        self.modes = MODES | {"motion": "G1", "units": self.modes["units"]}
        self.spindle_level = 0.0
        self.drive_outputs()
        yield from self._offset_changed()
        board.reports.message("Pgm End")


def _check(codes: dict[str, str], words: dict[str, float], motion: str) -> None:
    """Refuse a line whose words do not suit its codes."""
    once, axes = codes.get("once"), _AXES.intersection(words)
    needed = {"G4": {"P"}, "G10": {"L", "P"}}.get(once or "", set())
    if words.get("N", 0) > 10_000_000:
        raise Refusal(27)
    if words.get("T", 0) > 255:
        raise Refusal(38)
    if once in ("G10", "G92") and not axes:
        raise Refusal(26)
    if not needed.issubset(words):
        raise Refusal(28)
    if once == "G10" and words["P"] >= 7:
        raise Refusal(29)
    if once == "G10" and words["L"] not in (2, 20):
        raise Refusal(20)
    if once == "G53" and motion not in ("G0", "G1"):
        raise Refusal(30)
    if codes.get("length") == "G43.1" and axes != {"Z"}:
        raise Refusal(37)
    if words.keys() - needed - _ALWAYS_USED:
        raise Refusal(36)
