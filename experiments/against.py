"""Time, memory and outcome of whole commands, as ratios to another checkout's.

    MOTIFMODEL_DATA=FOLDER python experiments/against.py CHECKOUT [small|fit|discover ...]

A small case runs twice in each, and the second run counts. The others run once, and compile what
the caches lack. The outcome of a fit is its score; of discover, its instances beyond chance.
"""

import os
import sys
from pathlib import Path

from running import command, outcome

DATA = Path(os.environ["MOTIFMODEL_DATA"]).resolve()
CASES = {
    "small": [
        "fit ecoli -n 5 --quick",
        "fit ecoli -n 8 --quick",
        "fit ecoli -n 5",
        "discover ecoli -n 5",
        "scan ecoli --template bifan",
    ],
    "fit": [
        "fit celegansneural.gml -n 5 --quick",
        "fit trrust_rawdata.human.tsv -n 5 --quick",
        "fit Wiki-Vote.txt -n 5 --quick",
    ],
    "discover": [
        "discover celegansneural.gml -n 5 --null-networks 19",
        "discover trrust_rawdata.human.tsv -n 5 --null-networks 19",
    ],
}


def run(checkout, case, times):
    words = [DATA / word if (DATA / word).is_file() else word for word in case.split()]
    for _ in range(times):
        cost, result = command(*words, checkout=checkout)
    return cost | {"outcome": outcome(result)}


if __name__ == "__main__":
    for part in sys.argv[2:] or CASES:
        for case in CASES[part]:
            ours, theirs = (run(each, case, 1 + (part == "small")) for each in (None, sys.argv[1]))
            figures = (
                f"{name} {ours[name]:.6g} ({ours[name] / theirs[name]:.2f})" for name in ours
            )
            print(f"{case:58}", *figures, flush=True)
