"""HP-GL and HP-GL/2 as other programs write them.

    wrappers -> syntax -> interpreter -> trace -> ink -> page

The interpreter hands each instruction's numbers to the method whose docstring names it. The trace records
marks with all that was set at the time; they are dashed, hatched and clipped afterwards, a page at once.
"""
