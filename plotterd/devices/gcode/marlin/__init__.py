"""Marlin's side of the wire: `driver` runs the show, and `board` numbers, checks and resends its lines."""
