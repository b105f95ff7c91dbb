"""What the emulators of all protocols share: the pen, the machine, and the ways to reach one."""
