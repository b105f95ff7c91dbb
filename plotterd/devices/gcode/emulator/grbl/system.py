"""GRBL's `$` commands."""

import re

from plotterd.devices.emulation.machine import Routine
from plotterd.devices.gcode.emulator.grbl.controller import Controller
from plotterd.devices.gcode.emulator.grbl.dialects import Error, Refusal
from plotterd.devices.gcode.emulator.grbl.eeprom import HOMING
from plotterd.devices.gcode.emulator.grbl.interpreter import Interpreter
from plotterd.devices.gcode.emulator.grbl.syntax import read_number

_SETTING = re.compile(r"([0-9]+)=([-+.0-9]*)")


def obey(interpreter: Interpreter, text: str) -> Routine[None]:
    """Carry out what follows the `$`."""
    board = interpreter.board
    reports = board.reports
    state = board.state
    if not text:
        reports.say("[HLP:$$ $# $G $I $N $x=val $Nx=line $J=line $SLP $C $X $H ~ ! ? ctrl-x]")
    elif text[0] == "J" and not reports.is_old:
        _require(state in ("Idle", "Jog"), Error.NOT_IDLE)
        _require(text[1:2] == "=", Error.INVALID_STATEMENT)
        yield from interpreter.jog(text[2:])
    elif text == "$":
        _require(state != "Run", Error.NOT_IDLE)
        reports.say(*board.eeprom.listing())
    elif text == "G":
        reports.modes()
    elif text == "B" and board.settings.firmware == "drawcore":
        reports.say("1" if board.button_was_pressed else "0")
        board.button_was_pressed = False
    elif text == "AXESZ" and board.settings.firmware == "fluidnc":  # $/axes/z, once stripped
        reports.z_axis()
    elif text == "C":
        _require(state in ("Idle", "Check"), Error.NOT_IDLE)
        reports.message("Enabled" if state == "Idle" else "Disabled")
        board.mode = "Check"
        board.wants_reset = state == "Check"
    elif text == "X":
        if state == "Alarm":
            reports.message("Caution: Unlocked")
            board.mode = "Idle"
    else:
        _require(state in ("Idle", "Alarm"), Error.NOT_IDLE)
        yield from _obey_at_rest(interpreter, text)


def run_startup_lines(interpreter: Interpreter) -> Routine[None]:
    reports = interpreter.board.reports
    for line in filter(None, interpreter.board.eeprom.startup):
        error = None
        try:
            yield from interpreter.execute(line)
        except Refusal as refusal:
            error = refusal.error
        reports.say((line if reports.is_old else f">{line}:") + reports.verdict(error))


def _obey_at_rest(interpreter: Interpreter, text: str) -> Routine[None]:
    board = interpreter.board
    reports = board.reports
    if text == "#":
        reports.points()
    elif text == "I":
        reports.build()
    elif text == "N":
        reports.say(*(f"$N{index}={line}" for index, line in enumerate(board.eeprom.startup)))
    elif text == "H":
        _require(bool(board.eeprom.values[HOMING]), Error.HOMING_DISABLED)
        if (yield from board.home()):
            yield from run_startup_lines(interpreter)
    elif text == "SLP" and not reports.is_old:
        board.mode = "Sleep"
        board.outputs_off()
        board.release_motors()
    else:
        _store(board, text)
        yield from board.write_eeprom()


def _store(board: Controller, text: str) -> None:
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
    elif board.dialect.eight_bit and text[0] not in "0123456789$GCX#HISRN":  # taken for a setting's number
        raise Refusal(Error.BAD_NUMBER)
    else:
        raise Refusal(Error.INVALID_STATEMENT)
    board.limits = eeprom.limits()


def _require(condition: bool, error: Error) -> None:
    if not condition:
        raise Refusal(error)
