"""Heights placed on the page: one interface for grids and surveys, which the layers draw from."""
