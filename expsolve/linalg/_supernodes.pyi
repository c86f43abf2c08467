# Used from Cython only; see _supernodes.pxd.
