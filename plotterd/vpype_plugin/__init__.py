"""The vpype plug-in. vpype loads it on every run, so it imports nothing heavy until a command runs."""
