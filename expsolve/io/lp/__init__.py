"""The LP format of CPLEX, as `formats/lp.md` states it."""
