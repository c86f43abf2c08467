"""Compare the methods, scalings, starts and correctors on some files: `methods.py FILE...`."""

import argparse
from statistics import geometric_mean

import expsolve
from expsolve.settings import CHOICES, Settings

DEFAULTS = Settings().resolved()
VARIANTS = [{}] + [
    {name: value}
    for name, values in CHOICES.items()
    for value in values
    if value not in ("auto", getattr(DEFAULTS, name))
]
VARIANTS.insert(3, {"method": "ecos-exp", "embedding": "full"})
VARIANTS.append({"reuse_factors": True})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--limit", type=float, default=5, help="seconds per solve")
    options = parser.parse_args()
    problems = [expsolve.read(file) for file in options.files]
    print("| Options | Solved | Iterations | Time |\n|---|---|---|---|")
    default: list[expsolve.Result] = []
    for variant in VARIANTS:
        try:
            results = [expsolve.solve(p, time_limit=options.limit, **variant) for p in problems]
        except expsolve.InputError:  # the method is not for these cones
            continue
        default = default or results
        pairs = [(r, d) for r, d in zip(results, default, strict=True) if r.status.is_verdict]
        steps = geometric_mean(max(r.iterations, 1) for r, _ in pairs)
        time = geometric_mean(sum(r.seconds) / sum(d.seconds) for r, d in pairs)
        flags = " ".join(f"--{name} {value}" for name, value in variant.items())
        flags = flags.replace("reuse_factors True", "reuse-factors")
        label = f"`{flags}`" if flags else "the defaults"
        print(f"| {label} | {len(pairs)} | {steps:.1f} | {time:.1f} |", flush=True)


if __name__ == "__main__":
    main()
