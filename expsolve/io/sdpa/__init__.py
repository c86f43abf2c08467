"""SDPA's sparse format, as `formats/sdpa.md` states it. It is read into the parts of a CBF file."""
