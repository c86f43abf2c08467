# Used from Cython only; see _solve.pxd.
