"""Iterations beside those in Akle Serrano's thesis: `published.py TABLE.csv`.

The table has the columns file, ecos_exp_iterations, ecos_exp_flag, mosek_iterations and mosek_flag,
with files relative to it. Only runs flagged Opt count, and the tolerance is the thesis's 1e-7.
"""

import argparse
import csv
from contextlib import nullcontext
from pathlib import Path
from statistics import geometric_mean
from unittest.mock import patch

import expsolve
from expsolve.domain import Kind
from expsolve.solver.methods.ecos_exp import EcosExp

ECOS_EXP = {"method": "ecos-exp", "max_iter": 300}
# The folder, the published solver, the settings, and whether the neighbourhood is ECOS's own.
COMPARISONS = [
    ("exp/", "ecos_exp", ECOS_EXP, False),
    ("exp/", "ecos_exp", ECOS_EXP, True),
    ("entropy/", "ecos_exp", ECOS_EXP, False),
    ("entropy/", "ecos_exp", ECOS_EXP, True),
    ("entropy/", "ecos_exp", ECOS_EXP | {"equilibrate": "geometric"}, True),
    ("entropy/", "mosek", {}, False),
]
NARROW_STEP = EcosExp.step


def wide_step(method: EcosExp) -> object:
    method.bound = 1 + 3 * int((method.embedding.form.cones.kinds == Kind.EXP).sum())
    return NARROW_STEP(method)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path)
    table = parser.parse_args().table
    rows = list(csv.DictReader(table.read_text().splitlines()))
    for folder, solver, settings, wide in COMPARISONS:
        chosen = [r for r in rows if r["file"].startswith(folder) and r[f"{solver}_flag"] == "Opt"]
        ours, theirs = [], []
        for row in chosen:
            problem = expsolve.read(table.parent / row["file"])
            with patch.object(EcosExp, "step", wide_step) if wide else nullcontext():
                result = expsolve.solve(problem, tol=1e-7, **settings)
            if result.status.endswith("optimal"):
                ours.append(result.iterations)
                theirs.append(int(row[f"{solver}_iterations"]))
        print(
            f"{folder} {settings or 'defaults'}{', wide' * wide}:"
            f" {len(ours)} of {len(chosen)} optimal; {geometric_mean(ours):.1f} iterations"
            f" against {solver}'s {geometric_mean(theirs):.1f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
