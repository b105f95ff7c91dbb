"""GRBL's `$` commands."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from plotterd.devices.emulation.machine import Routine
from plotterd.devices.gcode.emulator.dialects import Refusal
from plotterd.devices.gcode.emulator.syntax import read_number

if TYPE_CHECKING:
    from plotterd.devices.gcode.emulator.grbl import Grbl

_SETTING = re.compile(r"([0-9]+)=([-+.0-9]*)")


def obey(board: Grbl, text: str) -> Routine[None]:
    """Carry out what follows the `$`."""
    reports, state = board.reports, board.state
    if not text:
        reports.say("[HLP:$$ $# $G $I $N $x=val $Nx=line $J=line $SLP $C $X $H ~ ! ? ctrl-x]")
    elif text[0] == "J" and not reports.old:
        _require(state in ("Idle", "Jog"), 8)
        _require(text[1:2] == "=", 3)
        yield from board.interpreter.jog(text[2:])
    elif text == "$":
        _require(state != "Run", 8)
        reports.say(*board.eeprom.listing())
    elif text == "G":
        reports.modes()
    elif text == "C":
        _require(state in ("Idle", "Check"), 8)
        reports.message("Enabled" if state == "Idle" else "Disabled")
        board.mode, board.wants_reset = "Check", state == "Check"
    elif text == "X":
        if state == "Alarm":
            reports.message("Caution: Unlocked")
            board.mode = "Idle"
    else:
        _require(state in ("Idle", "Alarm"), 8)
        yield from _obey_at_rest(board, text)


def _obey_at_rest(board: Grbl, text: str) -> Routine[None]:
    reports, eeprom = board.reports, board.eeprom
    if text == "#":
        reports.points()
    elif text == "I":
        reports.build()
    elif text == "N":
        reports.say(*(f"$N{index}={line}" for index, line in enumerate(eeprom.startup)))
    elif text == "H":
        _require(bool(eeprom.values[22]), 5)
        yield from board.home()
    elif text == "SLP" and not reports.old:
        board.mode = "Sleep"
        board.outputs_off()
        board.release_motors()
    else:
        _store(board, text)
        yield from board.write_eeprom()


def _store(board: Grbl, text: str) -> None:
    eeprom = board.eeprom
    if text.startswith("I="):
        eeprom.note = text[2:]
    elif text.startswith(("N0=", "N1=")):
        eeprom.startup[int(text[1])] = text[3:]
    elif text in ("RST=$", "RST=#", "RST=*"):
        eeprom.restore(text[-1])
        board.reports.message("Restoring defaults")
        board.wants_reset = True
    elif setting := _SETTING.fullmatch(text):
        eeprom.write(int(setting[1]), read_number(setting[2]))
    else:
        raise Refusal(3 if text[0] in "0123456789$GCX#HISRN" or not board.dialect.eight_bit else 2)
    board.limits = eeprom.limits()


def _require(condition: bool, error: int) -> None:
    if not condition:
        raise Refusal(error)
