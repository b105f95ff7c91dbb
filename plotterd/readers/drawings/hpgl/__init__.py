"""HP-GL and HP-GL/2 as other programs write them."""
