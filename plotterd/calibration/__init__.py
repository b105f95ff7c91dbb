"""Measuring a machine: a test sheet, and the fit from its measurements to a profile."""
