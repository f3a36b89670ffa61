"""Draws as ArviZ data, and their diagnostics, under both generations of ArviZ."""

from __future__ import annotations

import warnings
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motifmodel.records import MembershipFit

_CACHE = "platformdirs.user_cache_dir"  # XDG_CACHE_HOME does not move it on every system


def _arviz() -> Any:
    """ArviZ 0.23 announces 1.0 on import, and fails if it cannot note that in the user's cache."""
    with warnings.catch_warnings(action="ignore", category=FutureWarning):
        try:
            return import_module("arviz")
        except OSError:
            from unittest.mock import patch

            with TemporaryDirectory() as spare, patch(_CACHE, return_value=spare):
                return import_module("arviz")


def as_arviz(groups: dict[str, Any], links: list[str]) -> Any:
    """InferenceData under ArviZ 0.x, and a DataTree under 1.x."""
    arviz = _arviz()
    import xarray

    datasets = {}
    for group, variables in groups.items():
        lead = () if group.endswith("_data") else ("chain", "draw")
        dataset = xarray.Dataset(
            {
                name: ((*lead, *["link"] * (name == "consensus")), values)
                for name, values in variables.items()
            }
        )
        coords: dict[Any, Any] = {dim: np.arange(size) for dim, size in dataset.sizes.items()}
        coords |= {"link": links} if "link" in coords else {}
        datasets[group] = dataset.assign_coords(coords)
    if arviz.__version__.startswith("0."):
        return arviz.InferenceData(**datasets)
    return xarray.DataTree.from_dict(datasets)


def membership_data(fit: MembershipFit) -> Any:
    variables = {name: np.array(fit.draws[name]) for name in fit.intervals}
    if links := [name for name in fit.draws if name not in fit.intervals]:
        variables["consensus"] = np.stack([fit.draws[link] for link in links], axis=-1)
    return as_arviz({"posterior": variables}, links)


def convergence(draws: NDArray[Any]) -> tuple[float, float]:
    """R-hat, which is infinite for frozen chains, and the effective number of draws."""
    arviz = _arviz()
    with np.errstate(invalid="ignore", divide="ignore"):
        r_hat = np.nan_to_num(arviz.rhat(draws), nan=np.inf, posinf=np.inf)
        return float(r_hat), float(arviz.ess(draws))


def netcdf(data: Any) -> bytes:
    with TemporaryDirectory() as scratch:
        data.to_netcdf(str(path := Path(scratch, "draws.nc")))
        return path.read_bytes()
