"""The emulated board's port B, which carries the servo's pulse, the pause button and the limit switch."""

SWITCH_PIN = 1  # on a NextDraw. It is also the standard servo's pin, so the board boots with it as an output.
BOOT_OUTPUT_PINS = (1, 3, 4)  # the servo, the engraver and the solenoid


class PortB:
    """An input is pulled high, unless the switch holds it low. A servo's pin is low, as between pulses."""

    def __init__(self) -> None:
        self.output_pins = set(BOOT_OUTPUT_PINS)
        self.high_pins: set[int] = set()  # as last written; an input ignores it
        self.limit_mask = 0  # the pins that stop the motors, as bits
        self.limit_levels = 0  # the level at which each does so

    def set_direction(self, pin: int, *, is_input: bool) -> None:
        if is_input:
            self.output_pins.discard(pin)
        else:
            self.output_pins.add(pin)

    def write(self, pin: int, *, high: bool) -> None:
        if high:
            self.high_pins.add(pin)
        else:
            self.high_pins.discard(pin)

    def is_high(self, pin: int, switch_is_open: bool) -> bool:
        if pin in self.output_pins:
            return pin in self.high_pins
        return switch_is_open or pin != SWITCH_PIN

    def is_at_limit(self, switch_is_open: bool) -> bool:
        levels = sum(1 << pin for pin in range(8) if self.is_high(pin, switch_is_open))
        return bool(~(levels ^ self.limit_levels) & self.limit_mask)
