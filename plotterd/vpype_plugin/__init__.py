"""The vpype plug-in. vpype loads it for every run, so its modules import nothing heavy until a command runs."""
