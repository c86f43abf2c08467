"""The Conic Benchmark Format, as `formats/cbf.md` states it."""
