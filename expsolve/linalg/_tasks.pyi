# Used from Cython only; see _tasks.pxd.
