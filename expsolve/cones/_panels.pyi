# Used from Cython only; see _panels.pxd.
