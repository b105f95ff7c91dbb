"""The EiBotBoard's commands, and the settings that it keeps in RAM."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING

from plotterd.devices.ebb.emulator.axis import LONGEST_TICKS
from plotterd.devices.ebb.emulator.motion import Enable, Entry, Move, Pulse
from plotterd.devices.ebb.emulator.moves import MoveMaker
from plotterd.devices.ebb.emulator.syntax import Refusal, Replies, forms_of, parameters
from plotterd.devices.emulation.machine import WAIT, Routine

if TYPE_CHECKING:
    from plotterd.devices.ebb.emulator import Board

STEPPING = ("SM", "XM", "LM", "L3", "LT", "T3", "TD")
DEEPEST_FIFO = 32
CURRENT_READING = 394  # of the motor current's setpoint: 0.72 A

# The numbers by which SC and CU name their settings.
OUTPUT, UP_PULSE, DOWN_PULSE, CHANNELS, CHANNEL_MS = 1, 4, 5, 8, 9
BOTH_RATES, UP_RATE, DOWN_RATE, PAUSE_PIN = 10, 11, 12, 13
SAYS_OK, CHECKS_LIMITS, DEPTH, SYNTAX, ENABLES_ITSELF, POWER_THRESHOLD, IDLE_OFF_S = 1, 2, 4, 10, 50, 60, 61
WITHOUT_EFFECT = (3, 51, 52, 53, 54)  # the lamp, the limit switch, checksums

Values = list[int]


class Interpreter:
    def __init__(self, board: Board) -> None:
        self.board, self.motion, self.version = board, board.motion, board.version
        self.series_3 = self.version >= (3,)
        self.forms = forms_of(self.version)
        self.replies = Replies(self.version)
        self.moves = MoveMaker(self.series_3, self._complain)
        self.servo = {OUTPUT: 1, UP_PULSE: 22565, DOWN_PULSE: 15302, UP_RATE: 400, DOWN_RATE: 400}
        self.servo |= {CHANNELS: 8, CHANNEL_MS: 3, PAUSE_PIN: 1}
        self.servo_timeout_s = 900.0 if (2, 6, 0) <= self.version <= (2, 6, 2) else 60.0
        self.depth, self.power_threshold, self.idle_off_s = 1, 0, 0
        self.button_latched = self.power_lost = False
        self.slots, self.node_count = [0] * 32, 0
        self._queued: dict[str, Callable[[Values], Routine[None]]] = {
            "EM": self._enable,
            "HM": self._home,
            "S2": self._raw_servo,
            "SP": self._set_pen,
            "TP": lambda values: self._set_pen([not self.motion.pen_up, *values]),
        }
        self._immediate: dict[str, Callable[[Values], object]] = {  # each returns the reply's data, if any
            "CS": lambda _: self.motion.zero(),
            "ES": self._stop,
            "QB": lambda _: int(self._take_button()),
            "QC": self._analog_readings,
            "QE": self._motor_modes,
            "QG": self._general_status,
            "QL": lambda values: f"{self.slots[min(sum(values), 31)]:0{1 if self.series_3 else 3}}",
            "QM": lambda _: _listed(
                self.motion.running is not None, *self.motion.turning, bool(self.motion.fifo)
            ),
            "QN": lambda _: f"{self.node_count:0{1 if self.series_3 else 10}}",
            "QP": lambda _: int(self.motion.pen_up),
            "QR": lambda _: int(board.now_s < self.motion.servo_power_until_s),
            "QS": lambda _: _listed(*self.motion.counters),
            "QT": lambda _: board.nickname,
            "QU": self._utility,
            "SC": self._configure_servo,
            "SL": self._store,
            "SN": lambda values: setattr(self, "node_count", values[0]),
            "SR": self._set_servo_timeout,
            "V": lambda _: f"EBBv13_and_above EB Firmware Version {board.settings.firmware}",
        }

    def execute(self, name: str, text: str) -> Routine[None]:
        """Carry out a command, whose parameters are `text`, and reply."""
        left_over = False
        try:
            if name not in self.forms:
                left_over = bool(text) and not self.series_3
                raise Refusal(8, f"Unknown command '{name}:{name.encode('latin-1').hex().upper()}'")
            if name == "ST":
                self.board.nickname, text = text[1:17].split(",")[0], ""
            values, left_over = parameters(text, self.forms[name])
            self.board.say((yield from self._obey(name, values)))
        except Refusal as refusal:
            self.refuse(name, refusal)
        if left_over:
            self.refuse(name, Refusal(7, "Extra parameter"))

    def refuse(self, name: str, refusal: Refusal) -> None:
        self.board.fault(f"The board answered {name!a} with {str(refusal)!a}.")
        self.board.say(self.replies.error(name, refusal))
        if refusal.acknowledged:
            self.board.say(self.replies.answer(name, None))

    def watch_supply(self) -> None:
        self.power_lost |= self.board.supply_reading < self.power_threshold

    def _complain(self, line: str) -> None:
        self.board.fault("A move asked for more than 25,000 steps a second, and ran slower.")
        self.board.say(line + "\n\r")

    def _obey(self, name: str, values: Values) -> Routine[str]:
        data = None
        if name in STEPPING:
            for entry in self.moves.entries(name, values):
                yield from self._queue(entry)
        elif name in self._immediate:
            data = self._immediate[name](values)
        elif name == "EM" and len(values) < 2:
            self.board.fault("EM without its second parameter did nothing, and got no reply.")
            return ""
        elif name in self._queued:
            yield from self._queued[name](values)
        elif name == "CU" and values[0] == SYNTAX and self.series_3:
            return self.replies.switch(future=bool(values[1]))
        elif name == "CU":
            yield from self._configure(*values)
        elif name in ("R", "RB", "BL"):
            self.board.reset(into_bootloader=name == "BL")
            if name != "R":
                return ""
        return self.replies.answer(name, None if data is None else str(data))

    def _queue(self, entry: Entry) -> Routine[None]:
        while len(self.motion.fifo) >= self.depth:
            yield WAIT
        self.motion.push(entry)

    def _await_rest(self) -> Routine[None]:
        while self.motion.running is not None:
            yield WAIT

    def _enable(self, values: Values) -> Routine[None]:
        if self.version >= (2, 8, 0):
            yield from self._queue(Enable(*values))
        else:
            self.motion.enable(Enable(*values))

    def _home(self, values: Values) -> Routine[None]:
        steps_per_s, goal = values[0], [*values[1:], 0, 0]
        yield from self._await_rest()
        one, two = (to - at for to, at in zip(goal, self.motion.counters, strict=False))
        if one or two:
            ms = math.ceil(1000 * max(abs(one), abs(two)) / steps_per_s)
            unchecked = MoveMaker(self.series_3, self._complain)
            unchecked.checks_limits = False
            self.motion.push(unchecked.steady(ms, one, two))

    def _set_pen(self, values: Values) -> Routine[None]:
        state, hold_ms, pin = *values, *(0, 1)[len(values) - 1 :]
        if state > 3 and self.series_3:
            raise Refusal()
        servo = self.servo
        width, rate = (servo[UP_PULSE], servo[UP_RATE]) if state else (servo[DOWN_PULSE], servo[DOWN_RATE])
        pulse = Pulse(width if servo[OUTPUT] else 0, pin, rate, hold_ms, bool(state))
        if pin == 1:
            self._power_servo()
        if state < 2 or self.version < (3, 0, 1):
            yield from self._queue(pulse)
            return
        self.motion.send_pulse(pulse)
        if state == 3:
            servo[DOWN_PULSE] = width
            self.motion.fifo = deque(
                entry._replace(width=width, pen_up=True)
                if isinstance(entry, Pulse) and entry.pen_up is False
                else entry
                for entry in self.motion.fifo
            )

    def _raw_servo(self, values: Values) -> Routine[None]:
        width, output, rate, hold_ms, *_ = *values, 0, 0
        if output == 4 and self.version >= (2, 7, 0):
            self._power_servo()
        if width:
            yield from self._queue(Pulse(width, output - 3, rate, hold_ms, None))

    def _power_servo(self) -> None:
        timed = self.servo_timeout_s and self.version >= (2, 6, 0)
        self.motion.servo_power_until_s = self.board.now_s + self.servo_timeout_s if timed else math.inf

    def _set_servo_timeout(self, values: Values) -> None:
        self.servo_timeout_s = values[0] / 1000
        if values[1:] == [1]:
            self._power_servo()
        elif values[1:] == [0]:
            self.motion.servo_power_until_s = 0.0

    def _configure_servo(self, values: Values) -> None:
        key, value = values
        value = min(value, {CHANNELS: 8 if self.series_3 else 24, CHANNEL_MS: 6}.get(key, value))
        self.servo |= dict.fromkeys((UP_RATE, DOWN_RATE) if key == BOTH_RATES else (key,), value)
        self.motion.frame_ms = self.servo[CHANNELS] * self.servo[CHANNEL_MS]

    def _configure(self, key: int, value: int) -> Routine[None]:
        if key == SAYS_OK:
            self.replies.ok = "OK\r\n" if value else ""
        elif key == CHECKS_LIMITS:
            self.moves.checks_limits = bool(value)
        elif not self.series_3:
            return
        elif key == DEPTH:
            yield from self._await_rest()
            self.depth = min(value, DEEPEST_FIFO)
            if value < 1:
                self.board.fault("The queue was given no depth, so the next move hangs the board.")
        elif key == ENABLES_ITSELF:
            self.motion.enables_itself = bool(value)
        elif key == POWER_THRESHOLD:
            self.power_threshold = value
        elif key == IDLE_OFF_S:
            self.idle_off_s = value
        elif key not in WITHOUT_EFFECT:
            raise Refusal()

    def _store(self, values: Values) -> None:
        self.slots[min(sum(values[1:]), 31)] = values[0]

    def _stop(self, values: Values) -> str:
        motion = self.motion
        waiting = [entry for entry in motion.fifo if self._can_stop(entry)]
        motion.fifo = deque(entry for entry in motion.fifo if not self._can_stop(entry))
        stops = self._can_stop(motion.running)
        left = motion.steps_left if stops else (0, 0)
        if stops:
            motion.finish()
        if values == [1]:
            motion.catch_up()
            motion.enabled = False, False
        if self.series_3:
            return _listed(stops)
        queued = [drive.pulses or 0 for entry in waiting if isinstance(entry, Move) for drive in entry[:2]]
        return _listed(stops or bool(waiting), *(queued or (0, 0)), *left)

    def _can_stop(self, entry: Entry | None) -> bool:
        return entry is not None and (
            self.series_3 or (isinstance(entry, Move) and entry.ticks == LONGEST_TICKS)
        )

    def _take_button(self) -> bool:
        pressed, self.button_latched = self.button_latched, False
        return pressed

    def _general_status(self, _: Values) -> str:
        motion = self.motion
        self.watch_supply()
        first, second = motion.turning
        bits = [
            bool(motion.fifo),
            second,
            first,
            motion.running is not None,
            motion.pen_up,
            self._take_button(),
        ]
        bits += [self.power_lost, False] if self.series_3 else [True, True]
        self.power_lost = False
        return f"{sum(bit << place for place, bit in enumerate(bits)):02X}"

    def _analog_readings(self, _: Values) -> str:
        width = 1 if self.series_3 else 4
        return f"{CURRENT_READING:0{width}},{self.board.supply_reading:0{width}}"

    def _motor_modes(self, _: Values) -> str:
        motion = self.motion
        timed_out = motion.running is None and 0 < self.idle_off_s <= self.board.now_s - motion.rested_s
        return _listed(*(motion.microsteps * (on and not timed_out) for on in motion.enabled))

    def _utility(self, values: Values) -> str:
        answers = {2: (DEEPEST_FIFO,), 3: (self.depth,), 200: self.motion.accumulators}
        if self.version >= (3, 0, 1):
            answers[6] = (len(self.motion.fifo),)
        if values[0] not in answers:
            raise Refusal()
        return _listed(*values[: self.version < (3, 0, 2)], *answers[values[0]])


def _listed(*values: int) -> str:
    return ",".join(str(int(value)) for value in values)
