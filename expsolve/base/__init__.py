"""What every layer uses: array types, the team of threads, optional packages, Cython's runtime."""
