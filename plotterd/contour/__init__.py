"""Contour lines and filled bands of grids and meshes."""
