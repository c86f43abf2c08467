"""The solves per second of two threads over those of one: `side_by_side.py FILE...`.

Each thread solves its own copy of a file again and again, cold and with `threads=1`. Two processes
do the same, which shows what the machine allows. Each figure is the best of five turns.
"""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np

import expsolve

SECONDS, TURNS = 0.2, 5


def solves_per_second(problem: expsolve.Problem) -> float:
    began, count = time.perf_counter(), 0
    while (seconds := time.perf_counter() - began) < SECONDS:
        expsolve.solve(problem, threads=1)
        count += 1
    return count / seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="+")
    gains = []
    print(f"{'':28}  ms a solve  threads  processes")
    with ProcessPoolExecutor(2) as processes, ThreadPoolExecutor(2) as threads:
        for file in parser.parse_args().files:
            pair = [expsolve.read(file), expsolve.read(file)]
            ways = [(map, pair[:1]), (processes.map, pair), (threads.map, pair)]
            turns = [[sum(do(solves_per_second, own)) for do, own in ways] for _ in range(TURNS)]
            one, apart, together = np.max(turns, axis=0)
            gains.append([together / one, apart / one])
            print(f"{pair[0].name:28}{1000 / one:12.2f}{together / one:9.2f}{apart / one:11.2f}")
    print("{:40}{:9.2f}{:11.2f}".format("geometric mean", *np.exp(np.log(gains).mean(axis=0))))


if __name__ == "__main__":
    main()
