"""Plotters that run GRBL, its relatives, or Marlin.

| To see how                   | Read                                                                      |
|------------------------------|---------------------------------------------------------------------------|
| a machine is described       | `settings`                                                                |
| a plan becomes lines         | `commands`, then `program`; `encoder` writes them and `timing` times them |
| a foreign file becomes lines | `raw`, which follows the pen with `toolpath`                              |
| lines are sent and confirmed | `sender` and `progress`; `driver` picks `grbl/` or `marlin/` for the wire |
| the machine is emulated      | `emulator/`, which shares only `settings` with the rest                   |
"""
