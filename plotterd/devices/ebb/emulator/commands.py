"""The EiBotBoard's commands, and the settings that it keeps in RAM."""

import math
from collections import deque
from collections.abc import Callable

from plotterd.devices.ebb.emulator import queries
from plotterd.devices.ebb.emulator.mechanics import Mechanics
from plotterd.devices.ebb.emulator.motion import Enable, Entry, MotionQueue, Move
from plotterd.devices.ebb.emulator.moves import STEPPING_COMMANDS, MoveMaker
from plotterd.devices.ebb.emulator.queries import listed
from plotterd.devices.ebb.emulator.servo import DOWN_WIDTH, STANDARD_PIN, Pulse
from plotterd.devices.ebb.emulator.syntax import SERIES_3, Refusal, Replies, forms_of, parameters
from plotterd.devices.emulation.machine import WAIT, Routine

DEEPEST_FIFO = 32
LAST_VARIABLE = 31
LONGEST_NICKNAME = 16
PORT_B_OUTPUT = 3  # S2's number for pin B0
LIFT_NOW = 2  # SP's states beyond down and up
LIFT_NOW_AND_STAY_UP = 3

# SC's settings that are not the servo's own.
LIFT_OUTPUT = 1
EXTERNAL_BUTTON = 13

# CU's settings.
SAYS_OK = 1
CHECKS_LIMITS = 2
DEPTH = 4
SYNTAX = 10
MOVES_ENABLE_MOTORS = 50
LIMIT_MASK = 51
LIMIT_LEVELS = 52
POWER_THRESHOLD = 60
IDLE_OFF_S = 61
WITHOUT_EFFECT = (3, 53, 54)  # the lamp, the limit switch's message, checksums


class Interpreter:
    """Each handler takes the command's parameters as its arguments."""

    def __init__(self, machine: Mechanics, motion: MotionQueue) -> None:
        self.forms = forms_of(machine.version)
        self.heeds_external_button = True
        self.button_latched = False
        self.variables = [0] * (LAST_VARIABLE + 1)
        self._machine = machine
        self._motion = motion
        self._servo = motion.servo
        self._version = machine.version
        self._series_3 = machine.version >= SERIES_3
        self._replies = Replies(machine.version)
        self._moves = MoveMaker(self._series_3, self._complain)
        self._depth = 1
        self._power_threshold = 0
        self._power_lost = False
        self._idle_off_s = 0
        self._node_count = 0
        # These may wait for the motion queue.
        self._waiting: dict[str, Callable[..., Routine[None]]] = {
            "CU": self._configure,
            "EM": self._enable,
            "HM": self._home,
            "S2": self._raw_servo,
            "SC": self._configure_servo,
            "SP": self._set_pen,
            "TP": self._toggle_pen,
        }
        # These act at once, and return the reply's data, if any.
        self._immediate: dict[str, Callable[..., str | None]] = {
            "CS": motion.zero,
            "ES": self._stop,
            "ND": lambda: self._set_node_count(max(self._node_count - 1, 0)),
            "NI": lambda: self._set_node_count(self._node_count + 1),
            "PD": self._set_pin_direction,
            "PI": lambda port, pin: queries.pin_level(machine, motion, chr(port), pin),
            "PO": self._write_pin,
            "QB": lambda: listed(self._take_button()),
            "QC": lambda: queries.analog_readings(machine),
            "QE": lambda: queries.motor_modes(motion),
            "QG": self._general_status,
            "QL": self._variable,
            "QM": lambda: queries.motion_status(motion),
            "QN": lambda: f"{self._node_count:0{1 if self._series_3 else 10}}",
            "QP": lambda: listed(self._servo.pen_up),
            "QR": lambda: listed(self._servo.is_powered),
            "QS": lambda: listed(*motion.counters),
            "QT": lambda: machine.nickname,
            "QU": self._utility,
            "SL": self._set_variable,
            "SN": self._set_node_count,
            "SR": self._set_servo_timeout,
            "V": lambda: f"EBBv13_and_above EB Firmware Version {machine.settings.firmware}",
        }

    def execute(self, name: str, text: str) -> Routine[None]:
        """Carry out a command, whose parameters are `text`, and reply."""
        self._watch_idle_motors()
        left_over = False
        try:
            if name not in self.forms:
                left_over = bool(text) and not self._series_3
                raise Refusal(8, f"Unknown command '{name}:{name.encode('latin-1').hex().upper()}'")
            if name == "ST":
                self._machine.nickname = text[1 : 1 + LONGEST_NICKNAME].split(",")[0]
                text = ""
            values, left_over = parameters(text, self.forms[name])
            self._machine.say((yield from self._obey(name, values)))
        except Refusal as refusal:
            self.refuse(name, refusal)
        if left_over:
            self.refuse(name, Refusal(7, "Extra parameter"))

    def refuse(self, name: str, refusal: Refusal) -> None:
        self._machine.fault(f"The board answered {name!a} with {str(refusal)!a}.")
        self._machine.say(self._replies.error(name, refusal))

    def watch_supply(self) -> None:
        if self._machine.supply_reading < self._power_threshold:
            self._power_lost = True

    def _watch_idle_motors(self) -> None:
        motion = self._motion
        if motion.running is None and 0 < self._idle_off_s <= self._machine.now_s - motion.rested_s:
            motion.enabled = (False, False)

    def _complain(self, line: str) -> None:
        self._machine.fault("A move asked for more than 25,000 steps a second, and ran slower.")
        self._machine.say(line + "\n\r")

    def _obey(self, name: str, values: list[int]) -> Routine[str]:
        """Returns the reply."""
        if name in self._immediate:
            return self._replies.answer(name, self._immediate[name](*values))
        if name in STEPPING_COMMANDS:
            for entry in self._moves.entries(name, values):
                yield from self._queue(entry, lost_at_limit=True)
        elif name == "EM" and len(values) < 2 and self._version >= (2, 8, 0):
            self._machine.fault("EM without its second parameter did nothing, and got no reply.")
            return ""
        elif name == "CU" and values[0] == SYNTAX and self._series_3:
            return self._replies.switch(future=bool(values[1]))
        elif name in self._waiting:
            yield from self._waiting[name](*values)
        elif name in ("RB", "BL"):
            self._machine.reset(into_bootloader=name == "BL")
            return ""
        elif name == "R":
            self._machine.reset()
        return self._replies.answer(name, None)

    def _queue(self, entry: Entry, *, lost_at_limit: bool = False) -> Routine[None]:
        while len(self._motion.fifo) >= self._depth:
            yield WAIT
        if not (lost_at_limit and self._motion.limit_hit):
            self._motion.push(entry)

    def _await_rest(self) -> Routine[None]:
        while self._motion.running is not None:
            yield WAIT

    def _enable(self, first: int, second: int | None = None) -> Routine[None]:
        codes = Enable(first, int(self._motion.enabled[1]) if second is None else second)
        if self._version >= (2, 8, 0):
            yield from self._queue(codes)
        else:
            self._motion.enable(codes)

    def _home(self, steps_per_s: int, goal_one: int = 0, goal_two: int = 0) -> Routine[None]:
        yield from self._await_rest()
        one = goal_one - self._motion.counters[0]
        two = goal_two - self._motion.counters[1]
        if one or two:
            ms = math.ceil(1000 * max(abs(one), abs(two)) / steps_per_s)
            unchecked = MoveMaker(self._series_3, self._complain)
            unchecked.checks_limits = False
            yield from self._queue(unchecked.steady(ms, one, two), lost_at_limit=True)

    def _set_pen(self, state: int, hold_ms: int = 0, pin: int = STANDARD_PIN) -> Routine[None]:
        servo = self._servo
        servo.pen_pin = pin if pin < 8 else STANDARD_PIN
        servo.power_on()
        pulse = servo.pen_pulse(up=state != 0, hold_ms=hold_ms)
        if state < LIFT_NOW or self._version < (3, 0, 1):
            yield from self._queue(pulse)
            return
        servo.send(pulse)
        if state >= LIFT_NOW_AND_STAY_UP:
            servo.configure(DOWN_WIDTH, pulse.width)
            self._motion.fifo = deque(
                entry._replace(width=pulse.width)
                if isinstance(entry, Pulse) and entry.pin == pulse.pin
                else entry
                for entry in self._motion.fifo
            )

    def _toggle_pen(self, hold_ms: int = 0) -> Routine[None]:
        yield from self._set_pen(0 if self._servo.pen_up else 1, hold_ms, self._servo.pen_pin)

    def _raw_servo(self, width: int, output: int, rate: int = 0, hold_ms: int = 0) -> Routine[None]:
        pin = output - PORT_B_OUTPUT
        if pin == STANDARD_PIN and self._version >= (2, 7, 0):
            self._servo.power_on()
        if width:
            yield from self._queue(Pulse(width, pin, rate, hold_ms))

    def _set_servo_timeout(self, timeout_ms: int, power: int | None = None) -> None:
        self._servo.timeout_s = timeout_ms / 1000
        if power == 1:
            self._servo.power_on()
        elif power == 0:
            self._servo.powered_until_s = 0.0

    def _configure_servo(self, key: int, value: int) -> Routine[None]:
        servo = self._servo
        if key == LIFT_OUTPUT:
            # It also queues a pen move, to the state of this moment, whatever else is in the queue.
            servo.is_on = value != 0
            servo.power_on()
            yield from self._queue(servo.pen_pulse(up=servo.pen_up)._replace(was_asked_for=False))
        elif key == EXTERNAL_BUTTON:
            self.heeds_external_button = value != 0
        else:
            servo.configure(key, value)

    def _configure(self, key: int, value: int) -> Routine[None]:
        if key in (SAYS_OK, CHECKS_LIMITS) and value not in (0, 1):
            raise Refusal()
        if key == SAYS_OK:
            self._replies.says_ok = value == 1
        elif key == CHECKS_LIMITS:
            self._moves.checks_limits = value == 1
        elif self._series_3:
            yield from self._configure_series_3(key, value)

    def _configure_series_3(self, key: int, value: int) -> Routine[None]:
        motion = self._motion
        if key == DEPTH:
            yield from self._await_rest()
            self._depth = min(value, DEEPEST_FIFO)
            if value < 1:
                self._machine.fault("The queue was given no depth, so the next move hangs the board.")
        elif key == MOVES_ENABLE_MOTORS:
            motion.moves_enable_motors = value != 0
        elif key == LIMIT_MASK:
            motion.port_b.limit_mask = value & 0xFF
            if not motion.port_b.limit_mask:
                motion.limit_hit = False
        elif key == LIMIT_LEVELS:
            motion.port_b.limit_levels = value & 0xFF
        elif key == POWER_THRESHOLD:
            self._power_threshold = value
        elif key == IDLE_OFF_S:
            self._idle_off_s = value
        elif key not in WITHOUT_EFFECT:
            raise Refusal()
        motion.watch_limit()

    def _set_pin_direction(self, port: int, pin: int, direction: int) -> None:
        if chr(port) == "B":
            self._motion.port_b.set_direction(pin, is_input=direction == 1)

    def _write_pin(self, port: int, pin: int, level: int) -> None:
        if chr(port) == "B":
            self._motion.port_b.write(pin, high=level == 1)

    def _set_node_count(self, count: int) -> None:
        self._node_count = count

    def _set_variable(self, value: int, index: int = 0) -> None:
        self.variables[min(index, LAST_VARIABLE)] = value

    def _variable(self, index: int = 0) -> str:
        value = self.variables[min(index, LAST_VARIABLE)]
        if self._series_3:
            return str(value)
        return f"{value - 256 if value > 127 else value:03}"  # 2.x keeps it in a signed char

    def _stop(self, frees_motors: int = 0) -> str | None:
        motion = self._motion
        dropped = [entry for entry in motion.fifo if self._can_stop(entry)]
        motion.fifo = deque(entry for entry in motion.fifo if not self._can_stop(entry))
        stops = self._can_stop(motion.running)
        steps_left = motion.steps_left if stops else (0, 0)
        if stops:
            motion.finish()
        if frees_motors:
            motion.catch_up()
            motion.enabled = (False, False)
        if self._series_3:
            return listed(stops)
        if self._version[:2] == (2, 7):  # this release prints the counts only in a debugging build
            return None
        steps_dropped = (0, 0)
        if dropped and isinstance(move := dropped[0], Move):
            steps_dropped = (move.first.pulses or 0, move.second.pulses or 0)
        return listed(stops or bool(dropped), *steps_dropped, *steps_left)

    def _can_stop(self, entry: Entry | None) -> bool:
        if self._series_3:
            return entry is not None
        return isinstance(entry, Move) and entry.ticks is None

    def _take_button(self) -> bool:
        pressed = self.button_latched
        self.button_latched = False
        return pressed

    def _general_status(self) -> str:
        self.watch_supply()
        power_lost = self._power_lost
        self._power_lost = False
        button = self._take_button()
        return queries.general_status(self._machine, self._motion, button=button, power_lost=power_lost)

    def _utility(self, selector: int) -> str:
        answers = {2: (DEEPEST_FIFO,), 3: (self._depth,), 200: self._motion.accumulators}
        if self._version >= (3, 0, 1):
            answers[6] = (len(self._motion.fifo),)
        if selector not in answers:
            raise Refusal()
        if self._version < (3, 0, 2):
            return listed(selector, *answers[selector])
        return listed(*answers[selector])
