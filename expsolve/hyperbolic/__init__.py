"""Hyperbolic polynomials, and the barrier `-log p` of their cones."""
