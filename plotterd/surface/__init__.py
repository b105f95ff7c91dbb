"""Surfaces over the data: refined grids, meshes and the functions fitted on them."""
