"""AxiDraw and NextDraw, through the EiBotBoard."""
