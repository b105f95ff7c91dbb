"""How fast a machine can follow a line, and how long it takes."""
