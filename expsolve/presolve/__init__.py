"""From the problem as stated to the solver's standard form. Each step can undo itself."""
