"""What the summary and the page say of a comparison. A table is rows of cells, headings first."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from motifmodel.records import Branch, Comparison, Difference, Motif, Occurrence, Record
from motifmodel.reporting.findings import amount, cause
from motifmodel.reporting.text import counted, link_name, listed, percent, visible

Rows = list[list[str]]

ENRICHMENT = (
    "Each network is set against its own randomised copies. Its p-value allows for the number of "
    "networks, but the motif was chosen on all of them, so it says where the evidence lies and is "
    "no independent test. Enriched in one network and not in another is no proof of a difference."
)
DIFFERENCES = (
    "A link is judged on close matches: disjoint subgraphs that fit the motif in their other "
    "links, whichever motif they are listed under. P-values allow for all links of all motifs, "
    "for chance matches and for density. They concern these networks, not the populations behind "
    "them."
)
DISTANCES = (
    "Distances run from 0 to 2. They compare how far each network's motifs and smallest patterns "
    "depart from its own null. Noise is the distance between two resamplings of one network."
)
TREE = (
    "Average linkage. A number is the percentage of resamplings that join just those networks. It "
    "shows likeness in motifs, not descent."
)
TURNOVER = (
    "These count all matches, overlapping or not. A match is kept if the same nodes still fit the "
    "motif. If a node is missing from the other network, it counts under nodes gained or lost."
)


def sides(comparison: Comparison) -> list[str]:
    """What a `Difference` is between."""
    return list(dict.fromkeys(comparison.groups or comparison.labels))


def outcome(each: Occurrence) -> str:
    if each.explained_by:
        return f"explained by {listed(list(map(cause, each.explained_by)))}"
    return "enriched" if each.enriched else "not enriched"


def network_rows(comparison: Comparison) -> Rows:
    rows = [["#", "network", "nodes", "links", "self-links"]] + [
        [str(k), label, f"{x.nodes:,}", f"{x.links:,}", f"{x.self_links:,}"]
        for k, (label, x) in enumerate(zip(comparison.labels, comparison.networks, strict=True), 1)
    ]
    if comparison.groups:
        return [[*row, x] for row, x in zip(rows, ["group", *comparison.groups], strict=True)]
    return rows


def occurrence_rows(motif: Motif) -> Rows:
    return [["network", "all matches", "disjoint", "fuzziness", "p", "verdict"]] + [
        [
            x.network,
            f"{x.all_matches:,} vs {amount(x.all_expected)}",
            f"{x.matches:,} vs {amount(x.expected)}",
            "-" if x.fuzziness is None else f"{x.fuzziness:.2f}",
            f"{x.p_value:.2g}",
            outcome(x),
        ]
        for x in motif.networks
    ]


def subject(each: Difference, directed: bool) -> str:
    return link_name(*each.link, directed) if each.link else "fuzziness"


def can_differ(motif: Motif) -> bool:
    """Whether two sides have close matches."""
    return any(sum(map(bool, each.matches)) > 1 for each in motif.differences)


def uncompared(motifs: Sequence[Motif]) -> str:
    """What the motifs' terms describe is not tested, which a reader must not take for sameness."""
    names = dict.fromkeys(x.name for motif in motifs for x in motif.terms if x.name != "empty")
    return f"Differences in {listed(list(names))} were not tested." * bool(names)


def differences(record: Record, motif: Motif) -> Iterator[str]:
    """A sentence for each link that differs, or one that says that none does."""
    if not (comparison := record.comparison) or not motif.differences:
        return
    directed = record.network.directed
    between = f"between the {'groups' if comparison.groups else 'networks'}"
    found = [each for each in motif.differences if each.differs]
    if not can_differ(motif):
        yield f"There are too few matches to compare its links {between}."
    elif not found:
        least = min(each.p_value for each in motif.differences)
        yield f"No link or fuzziness is shown to differ {between} (best p = {least:.2g})."
    if untested := uncompared([motif]):
        yield untested
    for each in found:
        values = [
            f"{percent(x)} of {count:,} in {side}" if each.link else f"{x:.2f} in {side}"
            for side, x, count in zip(sides(comparison), each.values, each.matches, strict=True)
            if x is not None
        ]
        what, alike = f"Link {subject(each, directed)}" if each.link else "The fuzziness", ""
        if each.alike:
            others = " or ".join(link_name(*link, directed) for link in each.alike)
            alike = f" A change of {others} would give the same shape."
        yield (
            f"{what} differs {between} (p = {each.p_value:.2g}). Among close matches it is "
            f"{'present in ' * bool(each.link)}{listed(values)}.{alike}"
        )


def turnover_rows(comparison: Comparison, motif: Motif) -> Rows:
    rows = [
        [comparison.labels[x.first], comparison.labels[x.second]]
        + [f"{count:,}" for count in (x.kept, x.gained, x.lost, x.nodes_gained, x.nodes_lost)]
        for x in motif.turnover
    ]
    return rows and [["from", "to", "kept", "gained", "lost", "nodes gained", "nodes lost"], *rows]


def step_remarks(comparison: Comparison) -> list[str]:
    """Steps with the same remark share a sentence."""
    found: dict[tuple[bool, str], list[str]] = {}
    for step in (step for step in comparison.steps if step.remark):
        pair = f"from {comparison.labels[step.first]} to {comparison.labels[step.second]}"
        found.setdefault((step.followed, step.remark), []).append(pair)
    return [
        f"Instances were {'' if followed else 'not '}followed "
        f"{'from each network to the next' if 1 < len(x) == len(comparison.steps) else listed(x)}. "
        f"{remark}"
        for (followed, remark), x in found.items()
    ]


def distance_rows(comparison: Comparison) -> Rows:
    each = zip(comparison.labels, comparison.distances, comparison.noise, strict=True)
    return [["#", "network", *(str(k + 1) for k in range(len(comparison.labels))), "noise"]] + [
        [str(k), label, *(f"{x:.2f}" for x in (*row, noise))]
        for k, (label, row, noise) in enumerate(each, 1)
    ]


def children(comparison: Comparison, branch: Branch) -> list[Branch]:
    """A leaf is a branch of one network."""
    left, found = set(branch.networks), []
    leaves = [Branch(networks=(k,), height=0, support=1) for k in branch.networks]
    for each in (*reversed(comparison.tree), *leaves):
        if len(each.networks) < len(branch.networks) and left.issuperset(each.networks):
            found.append(each)
            left -= set(each.networks)
    return sorted(found, key=lambda each: each.networks)


def tree_lines(comparison: Comparison, branch: Branch | None = None) -> Iterator[str]:
    for each in children(comparison, branch or comparison.tree[-1]):
        if len(each.networks) == 1:
            yield f"+- {comparison.labels[each.networks[0]]}"
        else:
            joined = counted(len(each.networks), "network")
            yield f"+- {joined}, joined at {each.height:.2f}, support {percent(each.support)}"
            yield from (f"|  {line}" for line in tree_lines(comparison, each))


def newick(comparison: Comparison) -> str:
    """The path between two leaves is as long as the distance at which they join."""

    def text(branch: Branch) -> str:
        if len(branch.networks) == 1:
            label = visible(comparison.labels[branch.networks[0]])
            plain = re.fullmatch(r"[A-Za-z0-9.-]+", label)
            return label if plain else "'" + label.replace("'", "''") + "'"
        each = children(comparison, branch)
        inside = ",".join(f"{text(x)}:{(branch.height - x.height) / 2:.4f}" for x in each)
        return f"({inside})" + f"{100 * branch.support:.0f}" * (branch is not comparison.tree[-1])

    return text(comparison.tree[-1]) + ";\n"
