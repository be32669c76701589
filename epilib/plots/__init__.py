"""The style of the figures, and the few figures that notebooks and users both draw."""
