# Used from Cython only; see _stack.pxd.
