"""Machines: profiles, links, and one folder a protocol."""
