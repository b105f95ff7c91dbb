"""The daemon: plotters behind an HTTP API and a web page."""
