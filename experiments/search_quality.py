"""The default search on E. coli, for several seeds, against the best scores known.

    MOTIFMODEL_DATA=FOLDER python experiments/search_quality.py [SEEDS [--joint]]

The best known scores come from many long annealing runs. Only that at mu = 0 is a proven optimum.
"""

import sys

import motifmodel as mm

BEST_KNOWN = [  # size, sigma0, sigma, mu, score
    (5, 2.45, None, None, 113.44),
    (5, 2.45, 3.8, 0, 75.443),
    (5, 2.45, 3.8, 2.25, 111.10),
    (5, 2.45, 3.8, 4, 95.89),
    (5, 2.45, 3.8, 5, 87.92),
    (5, 2.45, 3.8, 12, 65.84),
    (5, 2.45, 3.8, 20, 63.16),
    (4, 3.15, None, None, 116.46),
    (4, 3.15, 3.6, 3.6, 113.30),
]

if __name__ == "__main__":
    network, seeds = mm.read_network("ecoli"), int(sys.argv[1]) if sys.argv[1:] else 10
    print("size sigma mu best: seeds within 0.35 and 0.7 of it; the lowest and highest score")
    for size, sigma0, sigma, mu, best in BEST_KNOWN[: 1 if "--joint" in sys.argv else None]:
        fixed = {"sigma": sigma, "mu": mu, "sigma0": sigma0, "quick": True}
        scores = [
            mm.fit(network, size, seed=seed, **fixed).motifs[0].score for seed in range(seeds)
        ]
        near = [sum(score > best - margin for score in scores) for margin in (0.35, 0.7)]
        print(
            size, sigma, mu, f"{best}:", *near, f"of {seeds}; {min(scores):.2f} {max(scores):.2f}"
        )
