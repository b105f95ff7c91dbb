"""What the command line and the vpype plug-in share: talking to a person at a terminal."""
