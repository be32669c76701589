"""Our ways of fitting the papers' models: likelihood, intervals, noise and regularisation."""
