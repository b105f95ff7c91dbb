"""Plotters that run GRBL, its relatives, or Marlin."""
