"""``--membership``, as `fit` and `discover` share it."""

from __future__ import annotations

from collections.abc import Sequence

from motifmodel.errors import InputError
from motifmodel.inference.study import Study
from motifmodel.records import Motif
from motifmodel.runtime.jobs import Jobs
from motifmodel.tasks.analysis import Analysis
from motifmodel.terms import Coupling, EmptyRoles


def check_membership(run: Analysis, wanted: bool) -> None:
    """Note the option, and refuse it now if the model has no place for the run's others."""
    run.settings["membership"] = bool(wanted)
    if wanted and (run.ensemble or any(isinstance(x, Coupling | EmptyRoles) for x in run.terms)):
        raise InputError(
            "--membership models copies with every role filled and links drawn independently: "
            "leave out either it, or --empty-roles and any ensemble or coupling of your own."
        )


def with_membership(
    run: Analysis, studies: Sequence[Study], motifs: list[Motif], jobs: Jobs
) -> list[Motif]:
    """The motifs of each size are sampled together, so that they compete for subgraphs."""
    for study in studies if run.settings["membership"] else ():
        from motifmodel.membership.record import sampled

        motifs = sampled(study, motifs, run.settings["effort"], jobs)
    return motifs
