"""The emulated plotter's status byte and its HP-GL errors, which OS and OE report."""

from enum import IntEnum

from plotterd.devices.hpgl.emulator.mechanism import Mechanism

# Bits of the status byte.
PEN_DOWN = 1
POINTS_CHANGED = 2
INITIALIZED = 8
READY = 16
HAS_ERROR = 32

DEFAULT_ERROR_MASK = 223


class Error(IntEnum):
    UNKNOWN_INSTRUCTION = 1
    PARAMETER_COUNT = 2
    OUT_OF_RANGE = 3
    CHARACTER_SET = 5
    LEVER_UP = 8


MEANINGS = {
    Error.UNKNOWN_INSTRUCTION: "is not an instruction that this plotter knows",
    Error.PARAMETER_COUNT: "has the wrong number of parameters",
    Error.OUT_OF_RANGE: "has a parameter out of range",
    Error.CHARACTER_SET: "names an unknown character set",
    Error.LEVER_UP: "asks for a vector while the paper lever is up",
}


class Status:
    def __init__(self, plotter: Mechanism) -> None:
        self._plotter = plotter
        self.instruction = ""  # the one being carried out
        self.error_mask = DEFAULT_ERROR_MASK
        self.initialize()

    def initialize(self) -> None:
        self.flags = INITIALIZED  # the bits that stay set until they are read
        self._error: Error | None = None

    def refuse(self, error: Error) -> None:
        """A 7470A keeps its last error, and the others their first."""
        self._plotter.fault(f"HP-GL error {error.value}: {self.instruction!a} {MEANINGS[error]}.")
        is_reported = self.error_mask & 1 << (error - 1)
        if is_reported and (self._error is None or self._plotter.model == "7470A"):
            self._error = error

    def take_error(self) -> int:
        """The answer to OE, which clears the error."""
        code = self._error.value if self._error else 0
        self._error = None
        return code

    def take_byte(self, *, pen_down: bool) -> int:
        """The answer to OS, which clears the bit that tells of an IN or a reset."""
        byte = self.flags
        if pen_down:
            byte |= PEN_DOWN
        if not self._plotter.lever_up:
            byte |= READY
        if self._error:
            byte |= HAS_ERROR
        self.flags &= ~INITIALIZED
        return byte
