"""MPS with its quadratic and conic sections, as `formats/mps.md` states it."""
