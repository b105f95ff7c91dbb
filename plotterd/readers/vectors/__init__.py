"""Points, lines and polygons with their attributes, from which surveys and boundaries are made."""
