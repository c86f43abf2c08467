# Used from Cython only; see _arrays.pxd.
