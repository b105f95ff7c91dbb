"""GRBL's side of the wire, shared by grblHAL, FluidNC and DrawCore.

| Module       | Job                                                      |
|--------------|----------------------------------------------------------|
| `driver`     | What a job asks of the machine                           |
| `board`      | Single commands, status reports, holding and resetting   |
| `stream`     | Sending a program, and noticing when it goes wrong       |
| `origin`     | Keeping the origin through resets, and proving it later  |
| `replies`    | What the board's lines mean                              |
| `inspection` | Asking the board what it is                              |
| `mismatches` | Where that departs from the profile                      |
| `spindle`    | Pen commands that follow the board's range of S values   |
"""
