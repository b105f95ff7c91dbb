"""Scattered points: point clouds, meshes and LandXML, and the checks that all surveys get."""
