"""The null probability w of a link, given the degrees of its two nodes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from motifmodel.errors import InputError
from motifmodel.network.graph import Network

MODELS = ("auto", "product", "maxent")
_BELOW_ONE = 1 - 2.0**-53
_RIDGE = 1e-9


@dataclass(frozen=True, eq=False)
class LinkProbabilities:
    """w = x_i y_j (``product``) or x_i y_j / (1 + x_i y_j) (``maxent``).

    It depends on the degrees alone, so it also serves every randomised copy of its network.
    In an undirected network x equals y, and the product is halved for a self-link.
    """

    model: Literal["product", "maxent"]
    x: NDArray[np.float64]
    y: NDArray[np.float64]
    directed: bool = True
    allows_self_links: bool = True

    def between(self, nodes: ArrayLike) -> NDArray[np.float64]:
        """w for each ordered pair in each row of node indices. An entry of -1 gives zeros."""
        rows = np.asarray(nodes)
        present = rows >= 0
        w = (self.x[rows] * present)[..., :, None] * (self.y[rows] * present)[..., None, :]
        roles = np.arange(rows.shape[-1])
        if not self.allows_self_links:
            w[..., roles, roles] = 0
        elif self.model == "product" and not self.directed:
            w[..., roles, roles] /= 2
        if self.model == "maxent":
            w /= 1 + w
        return np.minimum(w, _BELOW_ONE, out=w)


def link_probabilities(network: Network, model: str = "auto") -> LinkProbabilities:
    """The product of degrees while every w is below 1, otherwise the maximum-entropy model."""
    if model not in MODELS:
        raise InputError(f"unknown link model {model!r}: choose one of {', '.join(MODELS)}")
    out, into = network.degrees()
    stubs = max(int(out.sum()), 1)
    kind = network.directed, network.allows_self_links
    if model != "maxent":
        largest = _largest_product(out, into, *kind) / stubs
        if largest < 1:
            return LinkProbabilities("product", out / stubs**0.5, into / stubs**0.5, *kind)
        if model == "product":
            raise InputError(
                f"the product of degrees gives a link probability of {largest:.3g}, which is not "
                "below 1: use the link model 'maxent' or 'auto'"
            )
    return LinkProbabilities("maxent", *_fit_maxent(out, into, *kind), *kind)


def _largest_product(
    out: NDArray[np.int64], into: NDArray[np.int64], directed: bool, self_links: bool
) -> float:
    sources, targets = np.argsort(out)[-2:], np.argsort(into)[-2:]
    diagonal = (1 if directed else 0.5) * self_links
    products = (out[i] * into[j] * (diagonal if i == j else 1) for i in sources for j in targets)
    return float(max(products, default=0))


def _fit_maxent(
    out: NDArray[np.int64], into: NDArray[np.int64], directed: bool, self_links: bool
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Match expected to observed degrees, by Newton's method on log x and log y.

    Nodes of equal degrees share their parameters. Where the degrees force a link, as in a star,
    the exact solution lies at infinity: a slight ridge keeps it finite.
    """
    if not out.any():
        return np.zeros(len(out)), np.zeros(len(out))
    # Only a special diagonal ties a node's x to its in-degree, and its y to its out-degree.
    plain = directed and self_links
    joint = out * (into.max() + 1) + into
    row, row_degree, row_size = _classes(out, out if plain else joint)
    column, column_degree, column_size = _classes(into, into if plain else joint)
    pairs = np.outer(row_size, column_size)
    if not plain:
        # An undirected self-link counts twice in its node's degree.
        both = (row >= 0) & (column >= 0)
        np.add.at(pairs, (row[both], column[both]), 1 if self_links else -1)
    wanted = np.concatenate([row_degree * row_size, column_degree * column_size])
    ridge = _RIDGE * np.concatenate([row_size, column_size])
    split = len(row_size)

    def log_odds(theta: NDArray[np.float64]) -> NDArray[np.float64]:
        return theta[:split, None] + theta[None, split:]

    def residual(theta: NDArray[np.float64]) -> NDArray[np.float64]:
        links = pairs * (1 + np.tanh(log_odds(theta) / 2)) / 2
        return np.concatenate([links.sum(1), links.sum(0)]) - wanted + ridge * theta

    theta = np.log(np.concatenate([row_degree, column_degree]) / out.sum() ** 0.5)
    for _ in range(200):
        gradient = residual(theta)
        if np.abs(gradient / wanted).max() < 1e-11:
            break
        variance = pairs * (1 - np.tanh(log_odds(theta) / 2) ** 2) / 4
        step = _newton_step(variance, ridge, gradient)
        step *= min(1, 4 / np.abs(step).max())
        # The objective is convex, so it falls for as long as its slope along the step does.
        for _ in range(30):
            if residual(theta - step) @ step >= -0.1 * (gradient @ step):
                break
            step /= 2
        theta -= step
    x = np.append(np.exp(theta[:split]), 0)[row]
    y = np.append(np.exp(theta[split:]), 0)[column]
    return (x, y) if directed else (np.sqrt(x * y),) * 2


def _classes(
    degree: NDArray[np.int64], label: NDArray[np.int64]
) -> tuple[NDArray[np.int64], NDArray[np.float64], NDArray[np.float64]]:
    """Each node's class (-1 for degree 0), and each class's degree and number of nodes."""
    linked = degree > 0
    _, first, inverse, size = np.unique(label[linked], True, True, True)
    member = np.full(len(degree), -1)
    member[linked] = inverse
    return member, degree[linked][first].astype(float), size.astype(float)


def _newton_step(
    variance: NDArray[np.float64], ridge: NDArray[np.float64], gradient: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Solve with the Hessian, whose diagonal blocks are diagonal, by eliminating the first."""
    split = len(variance)
    rows, columns = variance.sum(1) + ridge[:split], variance.sum(0) + ridge[split:]
    scaled = variance.T / rows
    second = np.linalg.solve(
        np.diag(columns) - scaled @ variance, gradient[split:] - scaled @ gradient[:split]
    )
    return np.concatenate([(gradient[:split] - variance @ second) / rows, second])
