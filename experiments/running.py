"""What the benchmarks of `discover` share: quick runs, and recall and precision."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from pathlib import Path
from unittest import mock

import numpy as np
from scipy.stats import sem

import motifmodel as mm


def matrix_of(links):
    """From text such as ``"AB AC BC"``."""
    ends = np.array([[ord(role) - ord("A") for role in link] for link in links.split()])
    matrix = np.zeros((ends.max() + 1,) * 2, int)
    matrix[ends[:, 0], ends[:, 1]] = 1
    return matrix


def discover(network, size, seed, **options):
    """With 19 null networks on one core, and without the model checks, which decide nothing."""
    with mock.patch("motifmodel.tasks.discover.check_alignment", lambda study, motif: motif):
        return mm.discover(
            network, size, seed=seed, **{"null_networks": 19, "workers": 1} | options
        )


def command(*arguments, checkout=None, environment=None):
    """The wall time, CPU time and peak memory of a whole process, and its result."""
    with tempfile.TemporaryDirectory() as out:
        line = [sys.executable, "-m", "motifmodel", *map(str, arguments), "--out", out]
        checkout, start = checkout or Path(__file__).parents[1], time.perf_counter()
        environment = os.environ | {"PYTHONPATH": str(checkout)} | (environment or {})
        process = subprocess.Popen(line, cwd=checkout, env=environment, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0, line
        cost = {
            "seconds": round(time.perf_counter() - start, 1),
            "CPU seconds": round(usage.ru_utime + usage.ru_stime, 1),
            "GB": round(usage.ru_maxrss * 1024 / 1e9, 2),
        }
        return cost, mm.load(out)


def outcome(result):
    """A fit's score, or the instances of `discover` beyond chance."""
    if result.command != "discover":
        return result.motifs[0].score
    return sum(x.enrichment.matches - x.enrichment.expected for x in result.motifs if x.instances)


def write_edges(network, path):
    names = np.array(network.names)
    rows = np.c_[names[network.source], names[network.target]]
    np.savetxt(path, rows, "%s", "\t", header="source\ttarget", comments="")


def standing(result):
    return [motif for motif in result.motifs if not motif.explained_by]


def node_sets(motifs):
    """The nodes of each instance and of each bundle."""
    bundles = [set().union(*bundle.roles) for motif in motifs for bundle in motif.bundles]
    return [set(instance) for motif in motifs for instance in motif.instances] + bundles


def recall_and_precision(found, copies):
    """A copy is found, and a finding true, if it lacks at most one of the copy's nodes.

    Precision is NaN when nothing is reported.
    """
    homes, hit, true = defaultdict(list), set(), 0
    for index, copy in enumerate(copies):
        for node in copy:
            homes[node].append(index)
    for each in found:
        shared = Counter(index for node in set(each) for index in homes[node])
        near = {index for index, count in shared.items() if count >= len(copies[index]) - 1}
        hit, true = hit | near, true + bool(near)
    return len(hit) / len(copies), true / len(found) if len(found) else np.nan


def mean_and_error(values):
    known = [value for value in np.array(values, float) if not np.isnan(value)]
    if len(known) < 2:
        return f"{known[0]:.2f}" if known else "none"
    return f"{np.mean(known):.2f} ± {sem(known):.2f}"


def run_cases(cases, description, networks):
    """Print the mean of each figure that a case gives for a seed, with its standard error."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("cases", nargs="*", help=f"by their first letters: {', '.join(cases)}")
    parser.add_argument("--networks", type=int, default=networks)
    parser.add_argument("--first-seed", type=int, default=1000, help="0 to 99 served development")
    options = parser.parse_args()
    for name, case in cases.items():
        if not options.cases or name.startswith(tuple(options.cases)):
            start = time.process_time()
            rows = [case(options.first_seed + index) for index in range(options.networks)]
            means = (f"{key} {mean_and_error([row[key] for row in rows])}" for key in rows[0])
            print(
                f"{name:28}", "; ".join(means), f"({time.process_time() - start:.0f} s)", flush=True
            )
