"""Several grids as one, and a grid in another projection. `mosaic.mosaic` is the way in."""
