"""All that an emulated GRBL board says, in the words of 1.1 or of 0.9."""

from collections.abc import Iterable

from plotterd.devices.gcode.emulator.board import Board
from plotterd.devices.gcode.emulator.grbl.dialects import OLD_ALARMS, OLD_ERRORS, Alarm, Dialect, Error
from plotterd.devices.gcode.emulator.grbl.eeprom import REPORT_MASK, REPORTS_INCHES, Eeprom
from plotterd.devices.gcode.emulator.grbl.modes import INCH_MM, ZERO, ParserState

# How many status reports go without the work offset, and without the overrides, between two that have them.
IDLE_GAP = 9
BUSY_OFFSET_GAP = 29
BUSY_OVERRIDES_GAP = 19


class Reports:
    """Made afresh at each reset, with the parser's state."""

    def __init__(self, board: Board, dialect: Dialect, eeprom: Eeprom, parser: ParserState) -> None:
        self._board = board
        self._dialect = dialect
        self._eeprom = eeprom
        self._parser = parser
        self.is_old = board.settings.firmware == "grbl-0.9"
        self._until_offset = self._until_overrides = 0  # status reports that go without

    def say(self, *lines: str) -> None:
        self._board.output += "".join(line + "\r\n" for line in lines).encode("latin-1")

    def message(self, text: str) -> None:
        self.say(f"[{text}]" if self.is_old else f"[MSG:{text}]")

    def verdict(self, error: Error | None) -> str:
        """The reply to a line."""
        if error is None:
            return "ok"
        if self.is_old:
            return "error: " + OLD_ERRORS.get(error, f"Invalid gcode ID:{error}")
        return f"error:{error}"

    def alarm(self, alarm: Alarm) -> None:
        self.say(f"ALARM: {OLD_ALARMS[alarm]}" if self.is_old else f"ALARM:{alarm}")

    def build(self) -> None:
        """The reply to `$I`."""
        settings = self._board.settings
        facts = {
            "note": self._eeprom.note,
            "corexy": "C" if settings.corexy else "",
            "blocks": settings.planner_blocks,
            "rx": settings.rx_bytes,
        }
        self.say(*(line.format(**facts) for line in self._dialect.build))

    def z_axis(self) -> None:
        """FluidNC's reply to `$/axes/z`, in part."""
        settings = self._board.settings
        self.say("/axes/z:")
        motor = "standard_stepper"
        if settings.z_zero == "machine":
            bottom, top = sorted((settings.z_up_mm, settings.z_down_mm))
            self.say(f"  max_travel_mm: {top - bottom:f}", "  homing: ", "    positive_direction: true")
            self.say(f"    mpos_mm: {top:f}")
            motor = "solenoid" if settings.emulated_lift == "z-solenoid" else "rc_servo"
        self.say("  motor0: ", f"    {motor}: ", "")

    def modes(self) -> None:
        """The reply to `$G`."""
        parser = self._parser
        codes = list(parser.modes.values())
        tool = f"T{parser.tool:.0f}"
        feed = f"F{parser.feed_mm_min:.0f}"
        speed = f"S{parser.spindle_speed:.0f}"
        if self.is_old:
            codes.insert(-2, "M0")
            self.say(f"[{' '.join(codes)} {tool} {feed}. {speed}.]")
        else:
            self.say(f"[GC:{' '.join(codes)} {tool} {feed} {speed}]")

    def points(self) -> None:
        """The reply to `$#`."""
        self.say(*(f"[{name}:{self._lengths(point)}]" for name, point in self._eeprom.points.items()))
        self.say(f"[TLO:{self._lengths([self._parser.tool_length_mm])}]")
        self.say(f"[PRB:{self._lengths(ZERO)}:0]")

    def offset_changed(self) -> None:
        self._until_offset = 0

    def overrides_changed(self) -> None:
        self._until_overrides = 0

    def status(self, state: str) -> None:
        """The reply to `?`."""
        board = self._board
        planner = board.planner
        mask = int(self._eeprom.values[REPORT_MASK])
        position = board.position_mm()
        machine = "MPos:" + self._lengths(position)
        work = "WPos:" + self._lengths(a - b for a, b in zip(position, self._parser.offset, strict=True))
        if self.is_old:
            offered = (machine, work, f"Buf:{len(planner.blocks)}", f"RX:{len(board.rx)}")
            self.say(f"<{','.join([state, *(text for bit, text in enumerate(offered) if mask >> bit & 1)])}>")
            return
        substates = {"Hold": ":1", "Door": ":2"} if planner.moving else {"Hold": ":0", "Door": ":0"}
        fields = [state + substates.get(state, ""), machine if mask & 1 else work]
        if mask & 2:
            free_blocks = board.settings.planner_blocks - len(planner.blocks)
            fields.append(f"Bf:{free_blocks},{board.settings.rx_bytes - len(board.rx)}")
        if self._dialect.has_variable_spindle:
            fields.append(f"FS:{planner.speed_mm_s * 60:.0f},{self._parser.spindle_level:.0f}")
        fields += self._occasional_fields(is_busy=state not in ("Idle", "Alarm", "Check"))
        self.say(f"<{'|'.join(fields)}>")

    def _occasional_fields(self, *, is_busy: bool) -> list[str]:
        fields = []
        self._until_offset -= 1
        if self._until_offset < 0:
            self._until_offset = BUSY_OFFSET_GAP if is_busy else IDLE_GAP
            self._until_overrides = self._until_overrides or 1  # never both in one report
            fields.append("WCO:" + self._lengths(self._parser.offset))
        self._until_overrides -= 1
        if self._until_overrides < 0:
            self._until_overrides = BUSY_OVERRIDES_GAP if is_busy else IDLE_GAP
            planner = self._board.planner
            fields.append(f"Ov:{planner.feed_share * 100:.0f},{planner.rapid_share * 100:.0f},100")
            letters = {"M3": "S", "M4": "C", "M8": "F"}
            if switched_on := "".join(letters.get(code, "") for code in self._parser.modes.values()):
                fields.append(f"A:{switched_on}")
        return fields

    def _lengths(self, lengths_mm: Iterable[float]) -> str:
        in_inches = self._eeprom.values[REPORTS_INCHES]
        return ",".join(f"{mm / INCH_MM:.4f}" if in_inches else f"{mm:.3f}" for mm in lengths_mm)
