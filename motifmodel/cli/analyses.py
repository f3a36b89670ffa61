"""The commands ``fit``, ``discover`` and ``scan``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Option

import motifmodel
from motifmodel.cli.flags import Effort, Mu, NullNetworks, Posterior, Seed, Sigma, Size
from motifmodel.cli.reading import with_reading
from motifmodel.cli.running import analysis

if TYPE_CHECKING:
    from motifmodel.network.graph import Network
    from motifmodel.result import Result


@with_reading
@analysis
def fit(
    network: Network,
    options: dict[str, Any],
    size: Size = 5,
    quick: Annotated[
        bool, Option("--quick", help="The fit alone: no checks, tests or report.")
    ] = False,
    motifs: Annotated[int, Option(help="Fit this many disjoint groups.", metavar="Q")] = 1,
    sigma: Sigma = None,
    mu: Mu = None,
    method: Annotated[
        Literal["anneal", "pairwise"], Option(help="pairwise is the paper's own algorithm.")
    ] = "anneal",
    null_networks: NullNetworks = 100,
    effort: Effort = 1,
    posterior: Posterior = False,
    seed: Seed = 0,
) -> Result:
    """Fit the paper's maximum-likelihood motif, check the model, and test it against chance."""
    return motifmodel.fit(
        network,
        size,
        sigma=sigma,
        mu=mu,
        motifs=motifs,
        quick=quick,
        null_networks=null_networks,
        method=method,
        effort=effort,
        seed=seed,
        **options,
    )


@with_reading
@analysis
def discover(
    network: Network,
    options: dict[str, Any],
    size: Annotated[
        str, Option("-n", "--size", help="Nodes in a motif, such as 4 or 3-6.", metavar="N")
    ] = "5",
    alpha: Annotated[float, Option(help="List motifs up to this p-value.", metavar="P")] = 0.05,
    fdr: Annotated[
        float | None, Option(help="List instances up to this q-value.", metavar="Q")
    ] = None,
    null_networks: NullNetworks = 100,
    effort: Effort = 1,
    seed: Seed = 0,
) -> Result:
    """Find the motifs that are more frequent than chance, with an error rate."""
    return motifmodel.discover(
        network,
        size,
        alpha=alpha,
        fdr=fdr,
        null_networks=null_networks,
        effort=effort,
        seed=seed,
        **options,
    )


@with_reading
@analysis
def scan(
    network: Network,
    options: dict[str, Any],
    template: Annotated[
        str,
        Option(help="A network file, a result.json, or a name such as ffl.", metavar="FILE"),
    ],
    motif: Annotated[int, Option(help="Which motif of a saved result.", metavar="N", min=1)] = 1,
    disjoint: Annotated[
        bool, Option("--disjoint/--all", help="Whether to list only matches that do not overlap.")
    ] = False,
    quick: Annotated[bool, Option("--quick", help="The matches alone: no test or report.")] = False,
    sigma: Sigma = None,
    mu: Mu = None,
    null_networks: NullNetworks = 100,
    seed: Seed = 0,
) -> Result:
    """Find the matches of a known pattern, or of a motif fitted on another network."""
    return motifmodel.scan(
        network,
        template,
        motif=motif - 1,
        sigma=sigma,
        mu=mu,
        disjoint=disjoint,
        quick=quick,
        null_networks=null_networks,
        seed=seed,
        **options,
    )
