"""Marlin's side of the wire: `driver` decides what to send, and `board` numbers, checks and resends it."""
