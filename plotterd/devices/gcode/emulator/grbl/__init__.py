"""An emulated board of the GRBL family. Each module uses only those listed below it.

| Module                   | Job                                                     |
|--------------------------|---------------------------------------------------------|
| `firmware`               | The main loop and the real-time bytes                   |
| `system`                 | `$` commands                                            |
| `interpreter`, `arcs`    | G-code                                                  |
| `controller`             | States, moves, dwells, homing and alarms                |
| `reports`                | All that the board says                                 |
| `lifts`                  | From the spindle pin, or from Z, to the height of a pen |
| `modes`, `eeprom`        | What a reset clears, and what outlasts the power        |
| `syntax`, `dialects`     | Reading a line; how the relatives differ                |

Timing, as in the firmware: it starts from rest only once its receive buffer is empty, its planner is full or
a line asks it to drain. It cuts blocks into five segments of 10 ms ahead of the motors, and a block's slot is
free from then on.

Assumed, where the firmware does not decide:
- It is deaf for 2 ms after a soft reset and, on an 8-bit board, for the 20 ms of a write to EEPROM.
- A DrawCore remembers a press of its button until `$B` asks.
- Not emulated: probing, hard limits, direction masks and spindle overrides.
"""

from plotterd.devices.gcode.emulator.grbl.firmware import Grbl

__all__ = ["Grbl"]
