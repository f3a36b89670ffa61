"""The chains that sampled a motif's membership."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from motifmodel.records import Motif
from motifmodel.reporting.figures import MODEL, printable
from motifmodel.reporting.membership import SYMBOLS
from motifmodel.reporting.style import OwnFigure, own_style

_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7")
_BINS = 25


@own_style()
def draw_chains(motif: Motif) -> Figure:
    """For each quantity, every chain's trace beside the histogram of all draws."""
    assert motif.membership_fit
    names, draws = list(motif.membership_fit.intervals), motif.membership_fit.draws
    height = 0.5 + 0.85 * len(names)
    figure = OwnFigure(figsize=(5.2, height))
    margins = {"left": 0.13, "right": 0.98, "top": 0.98, "bottom": 0.45 / height, "wspace": 0.03}
    rows = figure.subplots(
        len(names), 2, sharey="row", squeeze=False, width_ratios=[5, 1], gridspec_kw=margins
    )
    for name, (trace, side) in zip(names, rows, strict=True):
        values = np.array(draws[name])
        for index, chain in enumerate(values):
            trace.plot(chain, color=_COLOURS[index % len(_COLOURS)], linewidth=0.5, alpha=0.7)
        edges = np.histogram_bin_edges(values, _BINS)
        if name == "copies":
            step = 1 + np.ptp(values) // _BINS
            edges = np.arange(values.min() - 0.5, values.max() + step, step)
        side.stairs(*np.histogram(values, edges), orientation="horizontal", fill=True, color=MODEL)
        side.set_axis_off()
        label = printable(SYMBOLS.get(name, name))
        trace.set_ylabel(label, fontsize=9, parse_math=False, usetex=False)
        trace.tick_params(labelsize=8, labelbottom=name == names[-1])
        trace.locator_params(axis="y", nbins=3, integer=name == "copies")
        trace.spines[["top", "right"]].set_visible(False)
    rows[-1, 0].set_xlabel("draw", fontsize=9)
    return figure
