"""The front end for Python programs: `make_map`, `read_drawing` and the sheet that they return."""
