"""Flags that several commands have."""

from __future__ import annotations

from typing import Annotated

from typer import Option

Size = Annotated[int, Option("-n", "--size", help="Nodes in a subgraph, from 3 to 8.", metavar="N")]
Out = Annotated[
    str | None,
    Option("--out", "-o", help="The folder for result.json and the report.", metavar="DIR"),
]
Seed = Annotated[int, Option(help="The same seed gives the same result.", metavar="N")]
Sigma = Annotated[float | None, Option(help="Fix the reward for a link.", metavar="X")]
Mu = Annotated[float | None, Option(help="Fix the penalty for a mismatch.", metavar="X")]
NullNetworks = Annotated[int, Option(help="Randomised networks behind a p-value.", metavar="R")]
Effort = Annotated[int, Option(help="Multiply the starts of the search.", metavar="N")]
Posterior = Annotated[
    bool, Option("--posterior", help="Also draw sigma and mu, and save posterior.nc.")
]
