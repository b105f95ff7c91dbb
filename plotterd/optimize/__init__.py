"""Fewer lifts, fewer points and less travel for the same ink."""
