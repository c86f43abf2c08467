# Used from Cython only; see _shorts.pxd.
