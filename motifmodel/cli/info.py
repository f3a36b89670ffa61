"""The command ``info``."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from motifmodel.cli.reading import with_reading

if TYPE_CHECKING:
    from motifmodel.network.graph import Network


@partial(with_reading, describe=False)
def info(
    network: Network,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")] = False,
) -> None:
    """Show how a network file is understood: its format, columns, counts and busiest nodes."""
    from dataclasses import replace

    from motifmodel.tasks.info import info as describe

    facts = describe(network)
    # The warnings have gone to standard error already.
    notes = tuple(note for note in facts.notes if note not in facts.warnings)
    print(facts.to_json() if as_json else replace(facts, notes=notes).summary())
