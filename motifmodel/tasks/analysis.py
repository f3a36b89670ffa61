"""What `fit`, `discover`, `compare` and `scan` share: their model, controls and result."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from motifmodel.arguments import number, optional
from motifmodel.ensembles import Ensemble, Slots
from motifmodel.errors import InputError
from motifmodel.inference.budget import capacity, jobs_at_once, parse_memory
from motifmodel.inference.study import Study, prepare
from motifmodel.model.building import build_model
from motifmodel.model.likelihood import SIGMA_RANGE
from motifmodel.model.subgraphs import Parameters
from motifmodel.network.description import network_record
from motifmodel.nulls import Null
from motifmodel.nulls.base import digest
from motifmodel.nulls.choice import stricter, tabled
from motifmodel.records import Motif, Status
from motifmodel.reporting.text import counted
from motifmodel.result import Result
from motifmodel.runtime.jobs import Jobs, default_workers
from motifmodel.runtime.streams import stream
from motifmodel.tasks.forecast import Cost, Work, announce
from motifmodel.tasks.run import Run, RunOptions, versions
from motifmodel.terms import BUILT_IN, Term

MAX_MU = 1e6


class Options(RunOptions, total=False):
    """The keywords that the tasks with a model share, beside those of any run.

    Attributes:
        sigma0: The null's reward for a link: a number, or whose randomised networks set it, those
            of the ``"paper"`` or those of the ``"null"`` that the motif is tested against.
        link_model: ``"auto"``, ``"product"`` or ``"maxent"``: the form of w.
        signed: Rewards the same sign in aligned links.
        weighted: Rewards like weights in aligned links.
        empty_roles: Lets an instance leave one role empty.
        terms: Terms of your own.
        ensemble: Your own law of the links, in place of Q_σμ.
        max_memory: A list of candidates must fit this budget, or matches are grown in the graph
            instead. ``"4GB"`` by default.
        controls: ``False`` skips the stricter nulls that each motif otherwise meets.
    """

    sigma0: float | str | None
    link_model: str | None
    signed: bool
    weighted: bool
    empty_roles: bool
    terms: Sequence[Term] | None
    ensemble: Ensemble | None
    max_memory: str | float | None
    controls: bool | None


class Analysis(Run):
    """A run with a model."""

    def __init__(
        self, network: Any, seed: int, options: Options, sigma0: str, /, **settings: Any
    ) -> None:
        """``sigma0`` is the command's default for that option."""
        given: Any = {name: value for name, value in options.items() if value is not None}
        self.sigma0 = given.get(
            "sigma0", sigma0 if given.get("null", "degrees") == "degrees" else "null"
        )
        if self.sigma0 not in ("paper", "null"):
            self.sigma0 = number("--sigma0 (paper, null or a number)", self.sigma0, *SIGMA_RANGE)
        self.budget = parse_memory(given.get("max_memory", "4GB"))
        own, self.ensemble = given.get("terms", ()), given.get("ensemble")
        if not isinstance(own, Sequence) or not all(isinstance(term, Term) for term in own):
            raise InputError("terms must be a list of Term objects, such as [MyTerm()].")
        if not isinstance(self.ensemble, Ensemble | None):
            raise InputError("ensemble must be an Ensemble object, such as MyEnsemble().")
        super().__init__(network, seed, options, **settings)
        wanted = *self.kept_features(), self.network.labels is not None, given.get("empty_roles")
        built_in = (term for term, asked in zip(BUILT_IN, wanted, strict=True) if asked)
        self.terms = tuple(dict.fromkeys([*built_in, *own]))
        self.settings |= {
            "sigma0": None if isinstance(self.sigma0, str) else self.sigma0,
            "sigma0_from": self.sigma0 if isinstance(self.sigma0, str) else None,
            "link_model": given.get("link_model", "auto"),
            "terms": [term.name for term in self.terms],
            "max_memory": self.budget,
            "controls": bool(given.get("controls", True)),
        }

    def kept_features(self) -> tuple[bool, bool]:
        signs, strengths = (term in self.option("terms", ()) for term in BUILT_IN[:2])
        return bool(signs or self.option("signed")), bool(strengths or self.option("weighted"))

    def controls(self) -> list[Null] | None:
        """The stricter nulls for motifs of any size; ``None`` if no controls are wanted."""
        if not self.settings["controls"]:
            return None
        return stricter(self.network, self.null, **self.tables, rng=stream(self.seed, "blocks"))

    def fixed(self, sigma: float | None, mu: float | None) -> Parameters:
        """The parameters that are not to be fitted."""
        sigma, mu = optional("--sigma", sigma, *SIGMA_RANGE), optional("--mu", mu, 0, MAX_MU)
        self.settings |= {"sigma": sigma, "mu": mu}
        return {
            name: self.settings[name] for name in ("sigma", "mu") if self.settings[name] is not None
        }

    def forecast(self, cost: Cost, listed: dict[int, float]) -> None:
        """``listed`` holds, for each size, the most candidates that are listed."""
        works = []
        for size, most in listed.items():
            slots = Slots(size, self.network.directed, self.network.allows_self_links)
            works.append(Work.of(self.network, size, min(most, capacity(self.budget, slots))))
        workers, effort = (
            self.option("workers") or default_workers(),
            self.settings.get("effort", 1),
        )
        announce(cost, works, self.settings["null_networks"], workers, effort)

    def study(self, size: int, *, randomised: bool, listed: float, loose: bool = False) -> Study:
        """With more candidates than can be ``listed``, growing matches is quicker."""
        for _ in Jobs(progress=self.option("progress")).count(f"Candidates, n={size}", 1):
            study = prepare(
                self.network,
                build_model(self.network, size, self.terms, self.ensemble),
                null=self.null,
                sigma0=self.sigma0,
                seed=self.seed,
                link_model=self.settings["link_model"],
                budget=self.budget,
                randomised=randomised,
                listed=listed,
                loose=loose,
            )
        return study

    def tabled(self) -> Any:
        """Stands for the tables of blocks and positions in a checkpoint."""
        return tabled(self.network, self.null, **self.tables)

    def jobs_for(self, study: Study, *identity: Any) -> AbstractContextManager[Jobs]:
        levels = digest(*(np.asarray(term.read(self.network)[1]) for term in self.terms))
        room = jobs_at_once(self.budget, study.model.slots, study.rows)
        return self.jobs(self.terms, self.ensemble, levels, self.tabled(), *identity, room=room)

    def result(
        self,
        command: Any,
        studies: Sequence[Study],
        verdict: str,
        motifs: Sequence[Motif] = (),
        notes: Sequence[str] = (),
    ) -> Result:
        status: Status = motifs[0].status if motifs else "no motif"
        if not motifs and not any(len(study.real) for study in studies):
            status, verdict = "no candidates", no_candidates(studies[0])
        if tested := status != "no candidates" and self.settings["null_networks"]:
            verdict = f"{verdict} {self.chance()}"
        return Result(
            command=command,
            status=status,
            verdict=verdict,
            network=network_record(self.network, studies[0].real.probabilities.model),
            settings=self.settings,
            keeps=self.null.keeps(self.network) if tested else "",
            candidates=sum(study.total for study in studies),
            proposers={str(x.size): "grown" if x.real.grown else "list" for x in studies},
            versions=versions(),
            notes=tuple(notes),
            motifs=tuple(motifs),
        )


def no_candidates(study: Study) -> str:
    network, size = study.network, study.model.slots.size
    if not network.link_count:
        return "There is no motif: the network has no links between different nodes."
    if size > network.node_count:
        return (
            f"There is no motif of {size} nodes: "
            f"the network has only {counted(network.node_count, 'node')}."
        )
    if study.real.grown:
        return (
            f"No motif of {size} nodes was found: no link grew into {size} nodes with two "
            "neighbours each."
        )
    return (
        f"There is no motif of {size} nodes: no {size} nodes are connected with two neighbours "
        "each, as happens in a tree."
    )
