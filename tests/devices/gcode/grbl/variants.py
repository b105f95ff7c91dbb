"""The versions and forks of GRBL that the emulator can be: a shipped profile, and keys of its [gcode]."""

GRBL_VARIANTS = {
    "stock": ("grbl-z", {}),
    "dwiskow": ("grbl-servo", {"emulated_lift": "dwiskow"}),
    "vankesteren": ("grbl-servo", {"emulated_lift": "vankesteren"}),
    "cprezzi": ("grbl-servo", {"emulated_lift": "cprezzi"}),
    "robottini": ("grbl-0.9", {}),
    "pen-servo": ("grbl-servo-z", {}),
    "grblhal": ("grblhal", {}),
    "fluidnc-stepper": ("fluidnc", {}),
    "fluidnc-servo": ("fluidnc-servo", {}),
    "fluidnc-solenoid": ("fluidnc-servo", {"emulated_lift": "z-solenoid"}),
    "drawcore": ("idraw2", {}),
}
