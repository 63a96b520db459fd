"""The tables on page 1 of the formula sheet."""

from scipy import stats

from ..bank.layout import table


def normal_table() -> str:
    """Steps of 0.02, so that the table fits one column of the page."""
    steps = [0, 0.02, 0.04, 0.06, 0.08]
    rows = [
        [f"{start:.1f}", *(f"{stats.norm.cdf(start + step):.4f}" for step in steps)]
        for start in (tenths / 10 for tenths in range(31))
    ]
    return table(["$z$", *(f"+{step:.2f}" for step in steps)], *rows)


def normal_quantiles() -> str:
    chances = [0.8, 0.9, 0.95, 0.975, 0.99]
    return table([r"$\Phi(z)$", *chances], ["$z$", *(f"{z:.3f}" for z in stats.norm.ppf(chances))])


def critical_values() -> str:
    sizes = [4, 5, 10, 16, 20]
    return table(
        ["$n$", *sizes],
        ["$t_{n-1}$", *(f"{stats.t.ppf(0.975, n - 1):.2f}" for n in sizes)],
        ["$D_n$", *(f"{stats.kstwo.isf(0.05, n):.3f}" for n in sizes)],
    )
