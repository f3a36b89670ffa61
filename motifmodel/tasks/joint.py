"""An analysis of several networks as one, in which each keeps its own null."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from motifmodel.errors import InputError
from motifmodel.network.description import network_record
from motifmodel.network.graph import Network
from motifmodel.network.union import Union
from motifmodel.nulls import Null
from motifmodel.nulls.choice import stricter, tabled
from motifmodel.nulls.joint import Joint
from motifmodel.readers.several import about, check_alike
from motifmodel.records import NetworkRecord
from motifmodel.runtime.streams import stream
from motifmodel.tasks.analysis import Analysis
from motifmodel.tasks.run import null_identity

T = TypeVar("T")


class JointAnalysis(Analysis):
    """Its network is a `Union` of some that are already read."""

    network: Union
    null: Joint

    def each(self, function: Callable[[Null, Network], T]) -> list[T]:
        """Of each network with its null."""
        found = []
        for label, pair in zip(self.network.networks, self.null.each(self.network), strict=True):
            with about(label):
                found.append(function(*pair))
        return found

    def null_for(self, network: Network) -> Null:
        if not isinstance(self.option("null", ""), str | Null):
            raise InputError(
                "A list of randomised networks serves one network only: give the name of a null, "
                "or a Null object, which then randomises each."
            )
        networks, nulls = self.network.networks, []
        for wanted, field, flag in zip(
            self.kept_features(), ("signs", "weights"), ("--signed", "--weighted"), strict=True
        ):
            if wanted:
                check_alike(networks, field, f"has link {field}", f"add them, or drop {flag}")
        for label, each in networks.items():
            with about(label):
                nulls.append(super().null_for(each))
        return Joint(nulls)

    def controls(self) -> list[Null] | None:
        if not self.settings["controls"]:
            return None
        rng = stream(self.seed, "blocks")
        return self.null.stricter(self.each(lambda x, y: stricter(y, x, **self.tables, rng=rng)))

    def tabled(self) -> Any:
        return self.each(lambda x, y: (null_identity(x), tabled(y, x, **self.tables)))

    def records(self) -> tuple[NetworkRecord, ...]:
        def record(null: Null, network: Network) -> NetworkRecord:
            w = null.link_probabilities(network, self.settings["link_model"])
            return network_record(network, w.model)

        return tuple(self.each(record))

    def overall(self, records: tuple[NetworkRecord, ...]) -> NetworkRecord:
        each = zip(self.network.networks, records, strict=True)
        notes = tuple(f"{label}: {note}" for label, record in each for note in record.notes)
        total = network_record(self.network)
        return replace(total, name=f"{len(records)} networks", description="", notes=notes)
