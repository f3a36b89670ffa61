"""Synthetic results of every kind."""

from dataclasses import replace

import numpy as np
import pytest

from motifmodel.records import (
    Branch,
    Bundle,
    Change,
    Comparison,
    Control,
    Difference,
    Enrichment,
    GrownPattern,
    Instance,
    Interval,
    Member,
    MembershipFit,
    Motif,
    NetworkRecord,
    NullTest,
    Occurrence,
    RoleInclusion,
    Step,
    TermFit,
    Turnover,
)
from motifmodel.result import Result

HOSTILE = (
    "<script>document.title='taken'</script>",
    "\"><img src=x onerror=document.title='taken'>",
    "</template></table>&amp;",
    "=SUM(A1)",
    "$x^{$",
    "[bold]{{7*7}}",
    "遺伝子",
    "bell\x07\x1b[31m\nline\u202e",
    "half\udc80",
    "007",
)


def table(array):
    return tuple(map(tuple, np.asarray(array).tolist()))


def matrix(size, links, directed=True):
    """From text such as ``AB AC:0.4``."""
    result = np.zeros((size, size))
    for link in links.split():
        result[ord(link[0]) - 65, ord(link[1]) - 65] = float(link[3:] or 1)
    return result if directed else np.maximum(result, result.T)


def term_fit(name, on, levels, instances):
    held = np.array([instance.levels[name] for instance in instances])
    shares = (held[:, :, None] == np.arange(len(levels))).mean(axis=0)
    return TermFit(
        name=name, on=on, levels=levels, penalty=1.5, penalty_error=0.3, consensus=table(shares)
    )


def motif(size=5, links="AB:.7 AC AD AE BC:.9 BD BE:.5 AA:.85 BB:.3 CD:.15", **options):
    count, directed = options.pop("count", 24), options.pop("directed", True)
    names, terms = options.pop("names", ()), options.pop("terms", {})
    rng = np.random.default_rng(0)
    instances = []
    for number in range(count):
        pattern = rng.random((size, size)) < matrix(size, links, directed)
        if not directed:
            pattern = np.triu(pattern) | np.triu(pattern).T
        nodes = [f"gene{number * (size - 1) + role}" for role in range(size)]
        nodes[0] = names[number] if number < len(names) else nodes[0]
        levels = {}
        if "empty" in terms:
            if number % 3 == 1:
                nodes[-1], pattern[-1], pattern[:, -1] = None, False, False
            levels["empty"] = tuple(int(node is None) for node in nodes)
        for name, (on, choices) in terms.items():
            present = pattern.ravel() if on == "links" else [node is not None for node in nodes]
            usual = np.arange(len(present)) * (rng.random(len(present)) < 0.85) % len(choices)
            levels.setdefault(name, tuple(np.where(present, usual, -1).tolist()))
        instances.append(
            Instance(
                nodes=tuple(nodes),
                score=9 / (1 + number / 7),
                pattern=table(pattern.astype(int)),
                link_probabilities=table(rng.random((size, size))),
                levels=levels,
            )
        )
    fields = {
        "sigma": 4.23,
        "sigma_error": 0.21,
        "mu": 2.24,
        "mu_error": 0.12,
        "sigma0": 2.45,
        "evaluated_at": (4.23, 2.24),
        "score": 112.95,
        "score_saddle_point": 116.31,
        "mean_links": 7.48,
        "fuzziness": 3.09,
        "consensus": table(np.mean([instance.pattern for instance in instances], axis=0)),
        "instances": tuple(instances),
        "terms": tuple(term_fit(name, *term, instances) for name, term in terms.items()),
    }
    return Motif(**fields | options)


def result(*motifs, directed=True, **fields):
    network = NetworkRecord(
        nodes=400, links=500, self_links=50, directed=directed, name="net.tsv", link_model="product"
    )
    defaults = {
        "command": "fit",
        "status": "converged",
        "verdict": "The motif is more frequent than chance (p = 0.0099).",
        "network": network,
        "settings": {"size": 5, "seed": 0},
        "candidates": 600,
    }
    return Result(motifs=motifs, **defaults | fields)


def enrichment():
    null = tuple(np.random.default_rng(0).gumbel(size=100).tolist())
    return Enrichment(
        observed=11.6,
        null_samples=null,
        p_value=1 / 101,
        z=11.6,
        statistic="z-score",
        enriched=True,
        matches=12,
        expected=3.2,
        tail_p_value=2e-5,
    )


def with_instances(found, change):
    return replace(found, instances=tuple(replace(i, **change(i)) for i in found.instances))


def scanned():
    template = matrix(4, "AC AD BC BD")

    def differences(instance):
        gap = template - instance.pattern
        missing, extra = (
            tuple((instance[i], instance[j]) for i, j in np.argwhere(gap == side))
            for side in (1, -1)
        )
        return {"probability": 0.25, "missing": missing, "extra": extra}

    found = motif(4, "AC AD BC BD:.7 AB:.3", template=table(template))
    return result(with_instances(found, differences), command="scan")


def marked():
    """A bi-fan that stands, between a loop that is part of it and a motif that blocks explain."""
    counts = {"expected": 5.5, "spread": 1.5, "all_expected": 150.0, "all_spread": 20.0}
    blocks = Control(name="blocks", keeps="4 blocks", explains=False, networks=9, **counts)
    smaller = replace(blocks, name="smaller", keeps="triangles", remark="They missed by 2.")
    test = replace(
        enrichment(),
        spread=1.1,
        all_matches=203,
        exact_matches=190,
        all_expected=59.3,
        all_spread=14.3,
        keeps="degrees by sign",
    )
    targets = tuple(f"target{k}" for k in range(12))
    whole = Bundle(roles=(("crp",), ("gene1",), targets, targets), matches=66, q_value=0.011)
    patchy = Bundle(roles=(("fnr",), ("narL",), targets[:5], targets[:5]), matches=4, q_value=0.2)
    few = {"count": 2, "enrichment": test}
    return result(
        motif(3, "AB AC BC", name="feed-forward loop", part_of=1, **few),
        motif(
            4,
            "AC AD BC BD",
            name="bi-fan",
            bundles=(whole, patchy),
            controls=(blocks, smaller),
            **few,
        ),
        motif(
            3,
            "AB BC CA",
            controls=(replace(blocks, explains=True),),
            explained_by=("blocks",),
            bundles=(Bundle(roles=(("x",), ("y",), ("z",)), matches=1, q_value=0.1),),
            count=2,
            enrichment=test,
            instances=(),
        ),
        command="discover",
        verdict=f"One motif stands ({'very ' * 30}well). 2 do not ({'at all ' * 30}).",
        settings={"null": "degrees", "controls": True},
    )


def sampled():
    draws = table(np.random.default_rng(0).normal(20, 2, (2, 30)))
    shape = matrix(3, "AB AC BC")
    fit = MembershipFit(
        template=table(shape.astype(int)),
        most_missing=0,
        intervals={
            "copies": Interval(median=20.0, low=16.0, high=24.0, r_hat=1.0, effective_draws=55.0)
        },
        consensus=table(0.9 * shape),
        consensus_low=table(0.8 * shape),
        consensus_high=table(shape),
        roles=(RoleInclusion(node="gene0", roles=(0,), inclusion=0.9),),
        together=(0,),
        log_evidence=12.0,
        log_evidence_error=0.4,
        inclusion_error=0.02,
        converged=True,
        draws={"copies": draws},
    )
    members = (Member(nodes=("gene0", "gene1", "gene2"), inclusion=0.9),)
    return result(motif(3, "AB AC BC", count=4, membership=members, membership_fit=fit))


def compared():
    """Three networks with hostile labels. The last has no instance."""
    found, labels = marked().motifs[1], (HOSTILE[0], HOSTILE[3], "it's " + HOSTILE[7])
    counts = {"expected": 0.5, "spread": 0.5, "all_expected": 9.0, "all_spread": 3.0}
    networks = tuple(
        Occurrence(
            network=label,
            enriched=count > 0,
            p_value=0.01 if count else 1.0,
            explained_by=("blocks",) * (label == labels[1]),
            matches=count,
            all_matches=90 * count,
            consensus=found.consensus if count else None,
            fuzziness=None,
            **counts,
        )
        for label, count in zip(labels, (1, 1, 0), strict=True)
    )
    tested = {"values": (0.9, 0.1, None), "matches": (10, 10, 0), "p_value": 0.001, "differs": True}
    change = Change(nodes=HOSTILE[:4], fate="lost", added=(), removed=(HOSTILE[:2],))
    fates = {"kept": 5, "gained": 2, "lost": 1, "nodes_gained": 0, "nodes_lost": 3}
    found = replace(
        with_instances(found, lambda _: {"network": labels[0]}),
        bundles=tuple(replace(bundle, network=labels[1]) for bundle in found.bundles),
        networks=networks,
        differences=(
            Difference(link=(0, 1), alike=((1, 0),), **tested),
            Difference(link=None, alike=(), **tested),
        ),
        turnover=(Turnover(first=0, second=1, changes=(change,), **fates),),
    )
    comparison = Comparison(
        labels=labels,
        groups=(),
        networks=(result().network,) * 3,
        entries=("motif 1, disjoint",),
        profiles=((0.9,), (0.7,), (0.0,)),
        distances=((0.0, 0.2, 0.9), (0.2, 0.0, 0.7), (0.9, 0.7, 0.0)),
        noise=(0.1,) * 3,
        tree=(
            Branch(networks=(0, 1), height=0.2, support=0.97),
            Branch(networks=(0, 1, 2), height=0.8, support=1.0),
        ),
        steps=(Step(first=0, second=1, shared_nodes=9, shared_links=9, followed=True, remark=""),),
    )
    return result(found, command="compare", comparison=comparison)


def kinds():
    flat = NullTest(observed=5.0, null_samples=(0.0,) * 20, p_value=1 / 21, z=None)
    spread = NullTest(observed=54.1, null_samples=(22.0, 28.5, 29.0, 35.0), p_value=0.2, z=4.1)
    terms = {
        "signs": ("links", ("activation", "repression", "dual", "unknown")),
        "strengths": ("links", ("0 to 1", "1 to 5", "5 to 9")),
        "labels": ("nodes", ("regulator", "transport", "metabolism")),
        "empty": ("nodes", ("filled", "empty")),
        "distance": ("links", ("near", "far")),
    }
    layers = matrix(7, "AD AE AF AG BD BE BF BG CD CE CF CG AA BA").astype(int)
    names = ("abcR", "defS", "ghiT", "jklA", "mnoABCDEFGHIJKLM", "pqrB_stuC", "vwx")
    rich = motif(4, "AB AC BC AD:.8 BD:.9 AA:.6", terms=terms)
    loop = motif(3, "AB AC BC", count=60, enrichment=enrichment())
    return {
        "fit": result(
            motif(enrichment=enrichment(), tests={"link_number": flat, "similarity": spread})
        ),
        "terms": result(rich),
        "discover": result(
            *(with_instances(m, lambda i: {"q_value": 0.1 / i.score}) for m in (loop, motif())),
            command="discover",
            sampled_share=0.125,
        ),
        "marked": marked(),
        "sampled": sampled(),
        "compared": compared(),
        "scan": scanned(),
        "undirected": result(motif(4, "AB AC BC BD CD:.6 AA:.4", directed=False), directed=False),
        "single": result(
            motif(count=1, mu=None, mu_error=None, status="no finite estimate", notes=("Alone.",))
        ),
        "grow": result(
            command="grow",
            verdict="The best pattern holds 18 candidates.",
            patterns=(GrownPattern(nodes=names, subgraphs=18, pattern=table(layers)),) * 2,
        ),
        "nothing": result(status="no candidates", verdict="The network is a tree.", candidates=0),
        "hostile": result(
            motif(
                names=HOSTILE,
                terms={"labels": ("nodes", HOSTILE), HOSTILE[0]: terms["signs"]},
                name=HOSTILE[1],
                explained_by=HOSTILE[:1],
                bundles=(Bundle(roles=(HOSTILE[3:4], (), *[HOSTILE] * 3), matches=3, q_value=0.1),),
            ),
            patterns=(GrownPattern(nodes=HOSTILE[:7], subgraphs=3, pattern=table(layers)),),
            verdict=HOSTILE[0],
            notes=HOSTILE,
            settings={name: name for name in HOSTILE},
            network=NetworkRecord(
                nodes=9, links=9, self_links=0, directed=True, name="".join(HOSTILE), notes=HOSTILE
            ),
        ),
    }


KINDS = kinds()


@pytest.fixture(params=KINDS)
def any_result(request):
    return KINDS[request.param]


@pytest.fixture(scope="session")
def make():
    """The builders above, and one result of each kind."""
    from types import SimpleNamespace

    return SimpleNamespace(
        motif=motif, result=result, matrix=matrix, table=table, names=HOSTILE, **KINDS
    )
