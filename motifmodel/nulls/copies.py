"""Drawing a network's randomised copies by name, so that any process gets the same ones."""

from __future__ import annotations

from weakref import WeakKeyDictionary

from motifmodel.network.graph import Network
from motifmodel.nulls.base import Null
from motifmodel.nulls.blocks import Blocks
from motifmodel.nulls.given import Given, conform
from motifmodel.nulls.smaller import Smaller
from motifmodel.runtime.streams import stream

_TESTS = ("enrichment", "held out")
_CHECKED = 3  # copies: each costs as much as one that is searched
_REPEATABLE = Blocks, Smaller  # their repr says all that decides a copy, as a user's may not
# The copies last checked for each network, kept until they are drawn to be searched.
_WAITING: WeakKeyDictionary[Network, dict[tuple[str, int, str, int], Network]]
_WAITING = WeakKeyDictionary()


def draw(null: Null, network: Network, seed: int, name: str, index: int) -> Network:
    """A given list is dealt from the front for tests, and from the back to guide a search."""
    if isinstance(null, Given):
        return null[(index if name in _TESTS else -1 - index % guiding(null)) % len(null)]
    if type(null) in _REPEATABLE:
        waiting = _WAITING.get(network, {}).pop((repr(null), seed, name, index), None)
        if waiting is not None:
            return waiting
    return conform(null.sample(network, stream(seed, name, index)), network)


def guiding(null: Given) -> int:
    """How many of a given list guide a search. They cannot also test it."""
    return min(max(len(null) // 10, 3), 10)


def closeness(null: Null, network: Network, seed: int, name: str) -> str:
    """How closely the first copies of a stream meet what the null keeps only approximately."""
    if type(null).closeness is Null.closeness:
        return ""
    copies = [draw(null, network, seed, name, index) for index in range(_CHECKED)]
    if type(null) in _REPEATABLE:
        _WAITING[network] = {(repr(null), seed, name, i): copy for i, copy in enumerate(copies)}
    return null.closeness(network, copies)
