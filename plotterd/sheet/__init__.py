"""The sheet that a map is drawn on: its place on the page, marks, pens and where the ink lies."""
