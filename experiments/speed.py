"""Time and memory of whole commands, and of the search beside the paper's algorithm.

    MOTIFMODEL_DATA=FOLDER python experiments/speed.py [PART ...]

The parts are ecoli, pairwise and large; the default is all. On E. coli a command runs twice, first
with empty caches of compiled code. Tables are printed and saved under experiments/out/.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
from running import command, outcome

import motifmodel as mm

OUT = Path(__file__).parent / "out"
DATA = Path(os.environ.get("MOTIFMODEL_DATA", ".")).resolve()


def row(*arguments, **options):
    cost, result = command(*arguments, **options)
    words = " ".join(Path(str(word)).name for word in arguments)
    return {"command": words, **cost, "candidates": result.candidates, "outcome": outcome(result)}


def ecoli():
    for words in (["fit", "--quick"], ["fit"], ["discover"]):
        with tempfile.TemporaryDirectory() as scratch:
            caches = dict.fromkeys(("JAX_COMPILATION_CACHE_DIR", "NUMBA_CACHE_DIR"), scratch)
            cold, warm = (row(*words, "ecoli", "-n", 5, environment=caches) for _ in range(2))
        yield warm | {"cold seconds": cold["seconds"]}


def pairwise():
    network = mm.read_network("ecoli")
    mm.fit(network, 5, sigma0=2.45, quick=True)
    mm.fit(network, 5, sigma0=2.45, sigma=3.8, mu=2.25, quick=True, method="pairwise")
    for method, seed in [*(("anneal", seed) for seed in range(50)), ("pairwise", 0)]:
        start = time.perf_counter()
        (motif,) = mm.fit(network, 5, sigma0=2.45, quick=True, method=method, seed=seed).motifs
        seconds = round(time.perf_counter() - start, 2)
        yield {"method": method, "seed": seed, "seconds": seconds, "score": round(motif.score, 2)}


def large():
    worm, human = DATA / "celegansneural.gml", DATA / "trrust_rawdata.human.tsv"
    for network in (worm, human):
        yield row("discover", network, "-n", 5, "--null-networks", 19)
    yield row("discover", human, "-n", "3-5")
    yield row("fit", DATA / "Wiki-Vote.txt", "-n", 5, "--quick")


PARTS = {each.__name__: each for each in (ecoli, pairwise, large)}

if __name__ == "__main__":
    OUT.mkdir(exist_ok=True)
    for part in sys.argv[1:] or PARTS:
        table = pd.DataFrame(PARTS[part]())
        table.to_csv(OUT / f"speed-{part}.csv", index=False)
        print(f"\n{part}\n{table.to_string(index=False)}", flush=True)
