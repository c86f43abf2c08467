"""The homogeneous self-dual embedding of a standard form: a point, and its residuals."""
