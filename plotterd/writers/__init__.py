"""Files that are not in a plotter's language: pictures, and contours and surfaces as data."""
