"""Marlin's side of the wire.

`driver` decides what to send, and `board` numbers, checks and resends it. `reports` reads the board's
answers, and `checks` compares them with what was asked.
"""
