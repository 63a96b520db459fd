"""The tables on page 2 of the formula sheet."""

from scipy import optimize, stats

DELAY_PROBABILITIES = (0.5, 0.3, 0.2, 0.1, 0.05)


def halfin_whitt(beta: float) -> float:
    """The limit of the delay probability, with `beta` standard deviations of spare servers."""
    tail = stats.norm.pdf(beta) / beta
    return tail / (stats.norm.cdf(beta) + tail)


def safety_factor(delay_probability: float) -> float:
    return optimize.brentq(lambda beta: halfin_whitt(beta) - delay_probability, 0.01, 5)


def halfin_whitt_table() -> str:
    rows = [
        [r"$P(W \gt 0)$", *(f"{chance:g}" for chance in DELAY_PROBABILITIES)],
        ["---"] * (1 + len(DELAY_PROBABILITIES)),
        [r"$\beta$", *(f"{safety_factor(chance):.2f}" for chance in DELAY_PROBABILITIES)],
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)
