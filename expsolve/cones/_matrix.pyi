# Used from Cython only; see _matrix.pxd.
