"""What the summary and the page say of a motif's sampled membership."""

from __future__ import annotations

from motifmodel.records import Interval, MembershipFit
from motifmodel.reporting.text import counted, link_name, listed, percent, role_name
from motifmodel.reporting.variants import links_of, links_text
from motifmodel.reporting.wording import Fact

SYMBOLS = {"sigma": "σ", "mu": "μ", "gamma": "γ", "gamma_out": "γ out", "gamma_in": "γ in"}
_CLEAR = 3.0  # a Bayes factor of 20
_MEANINGS = {
    "copies": "instances beyond chance, which may overlap",
    "sigma": "reward for a link",
    "mu": "penalty for a mismatch",
    "gamma": "preference for nodes with many links; 0 is none",
    "gamma_out": "preference for sources with many links; 0 is none",
    "gamma_in": "preference for targets with many links",
}


def facts(fit: MembershipFit) -> list[Fact]:
    return [
        Fact(name, _span(each, 0 if name == "copies" else 2), _MEANINGS.get(name, "its penalty"))
        for name, each in fit.intervals.items()
    ]


def _span(each: Interval, digits: int) -> str:
    return f"{each.median:,.{digits}f} ({each.low:,.{digits}f} to {each.high:,.{digits}f})"


def rule(fit: MembershipFit, directed: bool) -> str:
    links = f"The template has the links {links_text(fit.template, directed)}."
    lacking = f"lacks at most {fit.most_missing} of them" if fit.most_missing else "has them all"
    nearest = " It is no nearer to another motif of its size." * (len(fit.together) > 1)
    return f"{links} A copy {lacking}, and gives each of its nodes two neighbours.{nearest}"


def is_favoured(fit: MembershipFit) -> bool:
    return fit.log_evidence - 2 * fit.log_evidence_error > _CLEAR


def evidence(fit: MembershipFit) -> str:
    numbers = [str(index + 1) for index in fit.together]
    whose = f"motifs {listed(numbers)} together" if len(numbers) > 1 else "this motif"
    side = "The data favour it over chance, before any controls."
    if not is_favoured(fit):
        unsure = fit.log_evidence > _CLEAR
        side = (
            "That is too uncertain to judge."
            if unsure
            else "The data do not favour it over chance."
        )
        side += " The probabilities assume that the motif is real, so do not cite them."
    return (
        f"Log evidence for a model with {whose}: {fit.log_evidence:,.1f} ± "
        f"{fit.log_evidence_error:.1f}. {side}"
    )


def chain_count(fit: MembershipFit) -> int:
    return len(next(iter(fit.draws.values())))


def worst_r_hat(*fits: MembershipFit) -> float:
    return max((each.r_hat or 1 for fit in fits for each in fit.intervals.values()), default=1)


def convergence(fit: MembershipFit) -> str:
    effective = min((each.effective_draws for each in fit.intervals.values()), default=0)
    chains, r_hat = counted(chain_count(fit), "chain"), worst_r_hat(fit)
    return (
        f"{chains}: R-hat up to {r_hat:.3f}, at least {effective:,.0f} effective draws, and "
        f"inclusion probabilities with a standard error up to {fit.inclusion_error:.2f}."
        + " These figures are not firm: raise --effort before you quote them."
        * (not fit.converged)
    )


def role_label(roles: tuple[int, ...]) -> str:
    return "/".join(map(role_name, roles))


def likely_nodes(fit: MembershipFit) -> dict[str, list[str]]:
    """For each set of interchangeable roles, the nodes that more likely than not play one."""
    found: dict[str, list[str]] = {}
    for each in sorted(fit.roles, key=lambda each: each.roles):
        if each.inclusion > 0.5 and is_favoured(fit):
            found.setdefault(role_label(each.roles), []).append(f"{each.node} {each.inclusion:.2f}")
    return found


def link_rows(fit: MembershipFit, directed: bool) -> list[tuple[str, str, str]]:
    return [
        (
            link_name(i, j, directed),
            percent(fit.consensus[i][j]),
            f"{percent(fit.consensus_low[i][j])} to {percent(fit.consensus_high[i][j])}",
        )
        for i, j in links_of(fit.consensus_high, directed)
    ]
