"""All that an emulated GRBL board says, in the words of 1.1 or of 0.9."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from plotterd.devices.gcode.emulator.dialects import OLD_ALARMS, OLD_ERRORS

if TYPE_CHECKING:
    from plotterd.devices.gcode.emulator.grbl import Grbl


class Reports:
    def __init__(self, board: Grbl) -> None:
        self.board = board
        self.old = board.settings.firmware == "grbl-0.9"
        self._until_offset = self._until_overrides = 0  # status reports that go without

    def say(self, *lines: str) -> None:
        self.board.output += "".join(line + "\r\n" for line in lines).encode("latin-1")

    def message(self, text: str) -> None:
        self.say(f"[{text}]" if self.old else f"[MSG:{text}]")

    def verdict(self, error: int) -> str:
        if self.old and error:
            return "error: " + OLD_ERRORS.get(error, f"Invalid gcode ID:{error}")
        return f"error:{error}" if error else "ok"

    def alarm(self, code: int) -> None:
        self.say(f"ALARM: {OLD_ALARMS[code]}" if self.old else f"ALARM:{code}")

    def build(self) -> None:
        board, settings = self.board, self.board.settings
        facts = {"blocks": settings.planner_blocks, "rx": settings.rx_bytes, "corexy": "C" * board.corexy}
        self.say(*(line.format(note=board.eeprom.note, **facts) for line in board.dialect.build))

    def modes(self) -> None:
        state, point = self.board.interpreter, "." * self.old
        codes = list(state.modes.values())
        if self.old:
            codes.insert(-2, "M0")
        numbers = f"T{state.tool:.0f} F{state.feed_mm_min:.0f}{point} S{state.spindle_speed:.0f}{point}"
        self.say(f"[{'' if self.old else 'GC:'}{' '.join(codes)} {numbers}]")

    def points(self) -> None:
        self.say(*(f"[{name}:{self._lengths(point)}]" for name, point in self.board.eeprom.points.items()))
        self.say(f"[TLO:{self._lengths([self.board.interpreter.tool_length_mm])}]")
        self.say(f"[PRB:{self._lengths([0.0] * 3)}:0]")

    def offset_changed(self) -> None:
        self._until_offset = 0

    def overrides_changed(self) -> None:
        self._until_overrides = 0

    def status(self) -> None:
        board, planner, mask = self.board, self.board.planner, int(self.board.eeprom.values[10])
        position, state = board.position_mm(), board.state
        machine = "MPos:" + self._lengths(position)
        work = "WPos:" + self._lengths(a - b for a, b in zip(position, board.interpreter.offset, strict=True))
        if self.old:
            offered = machine, work, f"Buf:{len(planner.blocks)}", f"RX:{len(board.rx)}"
            self.say(f"<{','.join([state, *(text for bit, text in enumerate(offered) if mask >> bit & 1)])}>")
            return
        detail = {"Hold": f":{planner.moving:d}", "Door": f":{2 * planner.moving}"}.get(state, "")
        fields = [state + detail, machine if mask & 1 else work]
        if mask & 2:
            settings = board.settings
            free = settings.planner_blocks - len(planner.blocks), settings.rx_bytes - len(board.rx)
            fields.append(f"Bf:{free[0]},{free[1]}")
        fields.append(f"FS:{planner.speed_mm_s * 60:.0f},{board.interpreter.spindle_level:.0f}")
        self.say(f"<{'|'.join(fields + self._occasional(busy=state not in ('Idle', 'Alarm', 'Check')))}>")

    def _occasional(self, *, busy: bool) -> list[str]:
        state, planner, fields = self.board.interpreter, self.board.planner, []
        self._until_offset -= 1
        if self._until_offset < 0:
            self._until_offset, self._until_overrides = 29 if busy else 9, self._until_overrides or 1
            fields.append("WCO:" + self._lengths(state.offset))
        self._until_overrides -= 1
        if self._until_overrides < 0:
            self._until_overrides = 19 if busy else 9
            fields.append(f"Ov:{planner.feed_share * 100:.0f},{planner.rapid_share * 100:.0f},100")
            on = {"M3": "S", "M4": "C"}.get(state.modes["spindle"], "") + "F" * (
                state.modes["coolant"] == "M8"
            )
            fields += ["A:" + on] * bool(on)
        return fields

    def _lengths(self, lengths_mm: Iterable[float]) -> str:
        inches = self.board.eeprom.values[13]
        return ",".join(f"{mm / 25.4:.4f}" if inches else f"{mm:.3f}" for mm in lengths_mm)
