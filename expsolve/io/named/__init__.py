"""What MPS and LP share: named rows and columns with limits, and quadratic terms."""
