# Used from Cython only; see _factor.pxd.
