"""The algorithm: its starts, its methods, its measures of progress and its remedies."""
