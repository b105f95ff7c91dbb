"""Plane geometry that every stage shares: areas, clipping and hatching."""
