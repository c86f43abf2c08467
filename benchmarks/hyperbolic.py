"""Times the problems of section 4.6 of Myklebust's thesis, and a product of all entries."""

import expsolve
from expsolve.models import elementary_symmetric_cone, random_hyperbolic_problem, vamos_cone

CASES = {
    "E_15 in 40 variables": (elementary_symmetric_cone(40, 15), 15),
    "E_30 in 40 variables": (elementary_symmetric_cone(40, 30), 15),
    "E_20 in 20 variables": (elementary_symmetric_cone(20, 20), 10),
    "Vamos in 30 variables": (vamos_cone(30), 10),
}

if __name__ == "__main__":
    for name, (cone, rows) in CASES.items():
        result = expsolve.solve(random_hyperbolic_problem(cone, rows))
        print(f"{name}: {result.status}, {result.iterations} steps, {sum(result.seconds):.2f} s")
