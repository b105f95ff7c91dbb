"""Level lines of grids and meshes."""
