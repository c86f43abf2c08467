# Cython's support code, which setup.py generates. Only the other compiled modules import it.
