"""Iterations beside those in Akle Serrano's thesis: `published.py TABLE.csv`.

The table has the columns file, ecos_exp_iterations, ecos_exp_flag, mosek_iterations and mosek_flag,
with files relative to it. Only runs flagged Opt count, and the tolerance is the thesis's 1e-7.
"""

import argparse
import csv
from pathlib import Path
from statistics import geometric_mean

import expsolve

COMPARISONS = [
    ("exp/", "ecos_exp", {"method": "ecos-exp"}),
    ("exp/", "ecos_exp", {"method": "ecos-exp", "presolve": False}),
    ("entropy/", "mosek", {}),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path)
    table = parser.parse_args().table
    rows = list(csv.DictReader(table.read_text().splitlines()))
    for folder, solver, settings in COMPARISONS:
        chosen = [r for r in rows if r["file"].startswith(folder) and r[f"{solver}_flag"] == "Opt"]
        ours, theirs = [], []
        for row in chosen:
            result = expsolve.solve(expsolve.read(table.parent / row["file"]), tol=1e-7, **settings)
            if result.status.endswith("optimal"):
                ours.append(result.iterations)
                theirs.append(int(row[f"{solver}_iterations"]))
        print(
            f"{folder} {settings or 'defaults'}: {len(ours)} of {len(chosen)} optimal;"
            f" {geometric_mean(ours):.1f} iterations"
            f" against {solver}'s {geometric_mean(theirs):.1f}"
        )


if __name__ == "__main__":
    main()
