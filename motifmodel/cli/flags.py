"""Flags that several commands have."""

from __future__ import annotations

from inspect import Parameter
from typing import Annotated, Any

from typer import Option

Size = Annotated[int, Option("-n", "--size", help="Nodes in a subgraph, from 3 to 8.", metavar="N")]
Sizes = Annotated[
    str, Option("-n", "--size", help="Nodes in a motif, up to 12: 4, or 3-6.", metavar="N")
]
Alpha = Annotated[float, Option(help="List motifs up to this p-value.", metavar="P")]
Fdr = Annotated[
    float | None, Option(help="List instances and bundles up to this q-value.", metavar="Q")
]
Out = Annotated[
    str | None,
    Option("--out", "-o", help="The folder for result.json and the report.", metavar="DIR"),
]
Seed = Annotated[int, Option(help="The same seed gives the same result.", metavar="N")]
Sigma = Annotated[float | None, Option(help="Fix the reward for a link.", metavar="X")]
Mu = Annotated[float | None, Option(help="Fix the penalty for a mismatch.", metavar="X")]
NullNetworks = Annotated[int, Option(help="Randomised networks behind a p-value.", metavar="R")]
Effort = Annotated[int, Option(help="Multiply the starts of the search.", metavar="N")]
Membership = Annotated[
    bool, Option("--membership", help="Sample which subgraphs belong to each motif.")
]
Posterior = Annotated[
    bool, Option("--posterior", help="Also draw sigma and mu, and save posterior.nc.")
]


def keyword(name: str, annotation: Any, default: Any = Parameter.empty) -> Parameter:
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def flag(
    panel: str, name: str, kind: Any, text: str, metavar: str | None = None, default: Any = None
) -> Parameter:
    """``name`` is the flag without its dashes, or a pair of opposite flags such as ``a/--no-a``."""
    option = Option(
        f"--{name}", help=text, metavar=metavar, rich_help_panel=panel, show_default=False
    )
    return keyword(
        name.partition("/")[0].replace("-", "_"), Annotated[kind | None, option], default
    )
