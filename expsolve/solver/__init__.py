"""The interior-point methods, on the homogeneous self-dual embedding of a standard form."""
