"""Heights on a grid: a module for each format, and the checks that all grids get."""
