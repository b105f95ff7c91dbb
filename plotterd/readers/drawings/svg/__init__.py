"""SVG, read as a browser would show it."""
