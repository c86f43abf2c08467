# Used from Cython only; see _dense.pxd.
