"""What each setting of the search is worth: the score and time of a fit with that one changed.

    MOTIFMODEL_DATA=FOLDER python experiments/settings.py [SEEDS]

The cases are E. coli at n = 5, where the best family is hard to find, and yeast at n = 5, where
the candidates outnumber a chain's pool. Time is CPU time, as a ratio to the defaults.
"""

import os
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

import motifmodel as mm
from motifmodel.inference.best_alignment import optimise
from motifmodel.inference.study import prepare
from motifmodel.model.building import build_model
from motifmodel.runtime.jobs import Jobs
from motifmodel.search.settings import Settings

DEFAULTS = Settings()
CHANGES = {
    "defaults": {},
    "half the restarts": {"restarts": 2},
    "sharper culling": {"surviving": 0.3},
    "no narrowing": {"narrowing": 1.0},
    "no crossing": {"partners": 0},
    "no patience": {"patience": 0},
    "no charge for evictions": {"eviction_charge": 0.0},
    "one schedule": {"explore": DEFAULTS.improve, "polish": DEFAULTS.improve},
}


def measure(space, settings, seeds):
    start = time.process_time()
    found = [optimise(space, np.random.default_rng(s), settings, Jobs(), fixed={}) for s in seeds]
    return [each.groups[0].score for each in found], time.process_time() - start


if __name__ == "__main__":
    seeds = range(int(sys.argv[1]) if sys.argv[1:] else 8)
    for source in ("ecoli", Path(os.environ["MOTIFMODEL_DATA"], "yeastinter_st.txt")):
        network, usual = mm.read_network(source), None
        space = prepare(network, build_model(network, 5), sigma0=2.45).real
        measure(space, DEFAULTS, [0])  # compiles
        for name, change in CHANGES.items():
            scores, seconds = measure(space, replace(DEFAULTS, **change), seeds)
            usual = usual or seconds
            spread = f"{np.mean(scores):.1f} ± {np.std(scores, ddof=1) / len(scores) ** 0.5:.1f}"
            print(f"{Path(source).stem:14} {name:24} {spread:12} {seconds / usual:.2f}", flush=True)
