"""The options that every reader takes."""

from __future__ import annotations

import os
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal, TypedDict

FilePath = str | os.PathLike[str]
NodeTable = FilePath | Mapping[Any, Hashable]


class ReadOptions(TypedDict, total=False):
    """How to read a network. ``None`` always means the default."""

    directed: bool | None
    reverse: bool
    source: str | int | None
    target: str | int | None
    sign: str | int | None
    weight: str | int | None
    ignore_case: bool
    names: NodeTable | None
    node_labels: NodeTable | None
    self_links: Literal["keep", "drop"]
    min_weight: float | None
    top: int | None
    where: str | Sequence[str] | Mapping[str, Any] | None
    format: str | None
    header: bool | None
    separator: str | None
    encoding: str | None
    sheet: str | int | None
