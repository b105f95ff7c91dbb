"""Files out that are not a plotter's language: SVG, PNG and GeoJSON."""
