"""CalComp's 906/907 record stream, and the step stream of its drum plotters."""
