# Used from Cython only; see _storage.pxd.
