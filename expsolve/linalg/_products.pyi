# Used from Cython only; see _products.pxd.
