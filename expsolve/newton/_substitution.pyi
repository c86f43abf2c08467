# Used from Cython only; see _substitution.pxd.
