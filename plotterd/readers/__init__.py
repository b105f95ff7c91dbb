"""Files in: rasters, tables, boundaries and drawings, one file a format."""
