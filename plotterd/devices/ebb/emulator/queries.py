"""What the emulated EiBotBoard answers about its motors, its pins and its queue."""

from plotterd.devices.ebb.emulator.mechanics import Mechanics
from plotterd.devices.ebb.emulator.motion import MotionQueue
from plotterd.devices.ebb.emulator.syntax import SERIES_3

CURRENT_READING = 394  # of the motor current's setpoint: 0.72 A

# The pins that lead to the motors' drivers, by port and number.
ENABLE_PINS = (("E", 0), ("C", 1))  # low while that motor is on
MICROSTEP_PINS = {("E", 2): (2, 8, 16), ("E", 1): (4, 8, 16), ("A", 6): (16,)}  # high at these divisors
BUTTON_PIN = ("A", 7)  # low while it is held


def listed(*values: int) -> str:
    """A reply's data. Truth values are written as 0 and 1."""
    return ",".join(str(int(value)) for value in values)


def analog_readings(machine: Mechanics) -> str:
    """QC."""
    digits = 1 if machine.version >= SERIES_3 else 4
    return f"{CURRENT_READING:0{digits}},{machine.supply_reading:0{digits}}"


def motion_status(motion: MotionQueue) -> str:
    """QM."""
    return listed(motion.running is not None, *motion.turning, bool(motion.fifo))


def general_status(machine: Mechanics, motion: MotionQueue, *, button: bool, power_lost: bool) -> str:
    """QG."""
    first, second = motion.turning
    bits = [bool(motion.fifo), second, first, motion.running is not None, motion.servo.pen_up, button]
    if machine.version >= SERIES_3:
        bits += [power_lost, motion.limit_hit]
    else:
        bits += [motion.port_b.is_high(pin, machine.switch_is_open()) for pin in (2, 5)]
    return f"{sum(1 << place for place, is_set in enumerate(bits) if is_set):02X}"


def motor_modes(motion: MotionQueue) -> str:
    """QE."""
    return listed(*(motion.microsteps if is_on else 0 for is_on in motion.enabled))


def pin_level(machine: Mechanics, motion: MotionQueue, port: str, pin: int) -> str:
    """PI. The AxiDraw software learns from it whether the motors are on, and at which microstepping."""
    if port == "B":
        motion.catch_up()
        return listed(motion.port_b.is_high(pin, machine.switch_is_open()))
    if (port, pin) in ENABLE_PINS:
        return listed(not motion.enabled[ENABLE_PINS.index((port, pin))])
    if (port, pin) in MICROSTEP_PINS:
        return listed(motion.microsteps in MICROSTEP_PINS[port, pin])
    return listed((port, pin) == BUTTON_PIN)
