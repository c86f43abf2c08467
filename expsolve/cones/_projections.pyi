# Used from Cython only; see _projections.pxd.
