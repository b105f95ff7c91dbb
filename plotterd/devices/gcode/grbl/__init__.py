"""GRBL's side of the wire, shared by grblHAL, FluidNC and DrawCore.

`driver` asks and resets through `board`, sends programs through `stream`, and keeps its
place with `origin`. `replies` and `inspection` make sense of what the board says.
"""
