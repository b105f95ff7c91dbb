"""Drawings in: SVG and HP-GL."""
