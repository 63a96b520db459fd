"""Questions on lecture 12: from a forecast to shifts."""

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from scipy import linalg, optimize, stats

from ..question import Numbers, Part, Posed, Question
from .layout import FIND_THE_ERROR, analysis, listed, numbered, paragraphs, table
from .queue_checks import fewest, poisson_cover
from .rounding import round_up

THURSDAY_MEAN = 1500


def root_mean_square(errors: list[float]) -> float:
    return math.sqrt(sum(error**2 for error in errors) / len(errors))


def rmse_working(errors: Sequence[float], form: str = "g") -> str:
    """The sum behind an RMSE, as maths."""
    squares = " + ".join(f"{abs(error):{form}}^2" for error in errors)
    return rf"\sqrt{{({squares}) / {len(errors)}}}"


def pharmacy_forecast(n: Numbers) -> Posed:
    products = sum(x * y for x, y in itertools.pairwise(n.training))
    squares = sum(x**2 for x in n.training[:-1])
    slope = products / squares
    terms = " + ".join(f"({x})({y})" for x, y in itertools.pairwise(n.training))
    square_terms = " + ".join(str(x**2) for x in n.training[:-1])
    forecasts = [slope * x for x in n.later[:-1]]
    errors = [y - slope * x for x, y in itertools.pairwise(n.later)]
    model, plain = root_mean_square(errors), root_mean_square(n.later[1:])
    assert model < 0.8 * plain
    excess = slope**2 * n.later[-1]
    forecast = THURSDAY_MEAN * (1 + excess / 100)
    stem = paragraphs(
        "An online pharmacy forecasts its daily orders. A day's excess is the percentage by "
        "which it is above its weekday's mean. The AR(1) model forecasts tomorrow's excess as "
        r"$\phi$ times today's. Here are 5 training days in a row.",
        table(["Day", *range(1, 6)], ["Excess (%)", *n.training]),
    )
    derive = Part(
        r"For pairs $(x_i, y_i)$, with the $x_i$ not all 0, show that $\sum (y_i - \phi x_i)^2$ "
        r"is least at $\phi = \sum x_i y_i / \sum x_i^2$.",
        [
            (
                1,
                r"Multiplied out, the sum is $\sum y_i^2 - 2 \phi \sum x_i y_i + \phi^2 \sum "
                r"x_i^2$. Its derivative with respect to $\phi$ is $-2 \sum x_i y_i + 2 \phi \sum "
                r"x_i^2$. Setting this to 0 and solving gives the stated $\phi$.",
            ),
            (
                1,
                r"The coefficient of $\phi^2$ is $\sum x_i^2 \gt 0$, so the sum is a parabola "
                "that opens upwards. The point that we found is therefore its minimum.",
            ),
        ],
    )
    fit = Part(
        r"Fit $\phi$ to the training days.",
        [
            (
                1,
                "Pair each day's excess $x_i$ with the next day's, $y_i$. The 5 days make 4 "
                rf"pairs, because day 5 has no next day. They give $\sum x_i y_i = {terms} = "
                rf"{products}$ and $\sum x_i^2 = {square_terms} = {squares}$.",
            ),
            (
                1,
                rf"By (a), $\phi = {products}/{squares} = {slope:.3f}$. This is the share of an "
                "excess that we expect to last until the next day.",
            ),
        ],
        {"products": products, "squares": squares, "slope": slope},
    )
    judge = Part(
        f"Weeks later, 4 days in a row have excesses of {listed(n.later)} per cent. Forecast each "
        "of the last 3 excesses from the day before, and find the RMSE in percentage points. A "
        "simpler method always forecasts the weekday's mean. Find its RMSE on the same 3 days. "
        "Which method wins, and why are these days a fairer test than the training days?",
        [
            (
                2,
                f"AR(1) multiplies the previous day's excess by {slope:.3f}, so it forecasts "
                f"{listed(forecasts, '.2f')}. Subtracting these from the real "
                f"{listed(n.later[1:])} gives errors of {listed(errors, '.2f')} (1 mark). Its "
                f"RMSE is ${rmse_working(errors, '.2f')} = {model:.2f}$ points (1 mark). Follow "
                "through.",
            ),
            (
                1,
                "The weekday's mean has an excess of 0, so the simpler method's errors are the "
                f"excesses themselves. Its RMSE is ${rmse_working(n.later[1:])} = {plain:.2f}$ "
                "points. That is larger, so AR(1) wins.",
            ),
            (
                1,
                "A model looks too good on the days that it was fitted to, and these later days "
                "played no part in the fit. On the training days AR(1) could not lose, because "
                r"least squares was free to choose $\phi = 0$, which is the simpler method. "
                "Either reason earns the mark.",
            ),
        ],
        {
            **numbered("forecast", forecasts),
            **numbered("error", errors),
            "model": model,
            "plain": plain,
        },
    )
    ahead = Part(
        f"The last of those days is a Tuesday. Thursdays have a mean of {THURSDAY_MEAN:,} "
        "orders. On Tuesday evening, forecast Thursday's orders.",
        [
            (
                1,
                r"Thursday is 2 days ahead, and each day keeps a share $\phi$ of the excess. So "
                rf"the forecast excess is ${slope:.4f}^2 \times {n.later[-1]} = {excess:.2f}$ per "
                "cent.",
            ),
            (
                1,
                rf"Adding this to Thursday's mean gives ${THURSDAY_MEAN} \times "
                f"{1 + excess / 100:.4f}$, or about {forecast:,.0f} orders. Follow through.",
            ),
        ],
        {"excess": excess, "forecast": forecast},
    )
    return Posed(stem, [derive, fit, judge, ahead])


def check_pharmacy_forecast(n: Numbers) -> dict[str, float]:
    training, later = np.array(n.training), np.array(n.later)

    def squared_error(slope: float) -> float:
        return np.sum((training[1:] - slope * training[:-1]) ** 2)

    slope = optimize.minimize_scalar(squared_error).x
    curvature, tilt, _ = np.polyfit([-1, 0, 1], [squared_error(x) for x in (-1, 0, 1)], 2)
    errors = later[1:] - slope * later[:-1]
    wednesday = slope * later[-1]
    thursday = slope * wednesday
    return {
        "products": -tilt / 2,
        "squares": curvature,
        "slope": slope,
        **numbered("forecast", later[1:] - errors),
        **numbered("error", errors),
        "model": linalg.norm(errors) / np.sqrt(3),
        "plain": linalg.norm(later[1:]) / np.sqrt(3),
        "excess": thursday,
        "forecast": THURSDAY_MEAN + thursday * THURSDAY_MEAN / 100,
    }


def parcel_helpline(n: Numbers) -> Posed:
    misses = sorted(abs(error) for error in n.errors)
    assert len(set(misses)) == len(misses) == 14
    miss = misses[11]
    low, high = n.calls * (1 - miss / 100), n.calls * (1 + miss / 100)
    load = high / 12
    phones = round_up(load + math.sqrt(load))
    rota = math.ceil(phones / Fraction(3, 4))
    large = 100 * load + math.sqrt(100 * load)
    spare = large / (100 * n.calls / 12) - 1
    stem = paragraphs(
        f"A parcel firm forecasts a rate of {n.calls:,} calls an hour for tomorrow morning. "
        "Calls last 5 minutes on average. On 14 past days, a rolling origin gave these errors, "
        "in per cent of the forecast:",
        f"{listed(n.errors)}.",
    )
    derive = Part(
        "A miss is the size of an error, without its sign. Let $n$ past misses and the next one "
        "be i.i.d. and continuous. Show that the next is below the $k$th smallest past miss with "
        "probability $k/(n + 1)$.",
        [
            (
                1,
                "By symmetry, the next miss is equally likely to have each rank from 1 to $n + 1$.",
            ),
            (
                1,
                "It is below the $k$th smallest of the others exactly when its rank is at most "
                "$k$. That is $k$ of the $n + 1$ ranks.",
            ),
        ],
    )
    interval = Part(
        "Find an 80% conformal prediction interval for tomorrow's rate.",
        [
            (1, r"There are $n = 14$ misses, so $k = 0.8 \times 15 = 12$."),
            (
                1,
                f"Ignoring signs, the 3 largest are {listed(misses[11:])}. So the 12th smallest "
                f"is {miss:g}%.",
            ),
            (
                1,
                rf"The interval is ${n.calls} \times (1 \pm {miss / 100:g})$, or {low:,.0f} to "
                f"{high:,.0f} calls an hour.",
            ),
        ],
        {"miss": miss, "low": low, "high": high},
    )
    staff = Part(
        r"Staff for the top of the interval, by the square-root rule with $\beta = 1$. Shrinkage "
        "is 25%. How many people must be on the rota?",
        [
            (1, rf"The load is ${high:g} \times 5/60 = {load:.1f}$ erlangs."),
            (
                1,
                rf"${load:.1f} + \sqrt{{{load:.1f}}} = {load + math.sqrt(load):.1f}$, so {phones} "
                "must be on the phones.",
            ),
            (
                1,
                f"${phones} / 0.75 = {phones / 0.75:.1f}$, so {rota} must be on the rota. "
                "Multiplying by 1.25 does not earn this mark. Follow through.",
            ),
        ],
        {"load": load, "phones": phones, "rota": rota},
    )
    scale = Part(
        "A firm with 100 times the calls has the same percentage errors, and staffs in the same "
        "way. By what percentage do its agents on the phones exceed its forecast load? Why will "
        "this never fall near 0, however large the firm?",
        [
            (
                1,
                rf"It has ${100 * load:.0f} + \sqrt{{{100 * load:.0f}}}$, or about {large:,.0f} "
                rf"agents. Its forecast load is ${100 * n.calls} \times 5/60 = "
                f"{100 * n.calls / 12:.0f}$, so they exceed it by {spare:.1%}. Follow through.",
            ),
            (
                1,
                "Chance surges cancel out among many callers, but an error in the rate affects "
                f"them all at once. So the {miss:g}% stays. Accept: the square-root term shrinks "
                "as a share of the load, but the margin for forecast error does not.",
            ),
        ],
        {"large staff": large, "spare": spare},
    )
    return Posed(stem, [derive, interval, staff, scale])


def check_parcel_helpline(n: Numbers) -> dict[str, float]:
    # With the next miss counted as the largest, the interval must hold 80% of all 15.
    miss = np.quantile([*np.abs(n.errors), 100], 0.8 - 1e-9, method="inverted_cdf")
    low, high = n.calls + np.array([-1, 1]) * miss * n.calls / 100
    load = high * 5 / 60
    phones = poisson_cover(load, 1)
    large = stats.poisson.mean(100 * load) + stats.poisson.std(100 * load)
    forecast_load = 100 * n.calls * 5 / 60
    return {
        "miss": miss,
        "low": low,
        "high": high,
        "load": load,
        "phones": phones,
        "rota": fewest(lambda people: people - people / 4 >= phones),
        "large staff": large,
        "spare": (large - forecast_load) / forecast_load,
    }


def lifeguard_rota(n: Numbers) -> Posed:
    required, good_days = n.pool
    morning, afternoon, evening = required
    bound = sum(required) / 2
    relaxed = [bound - evening, bound - morning, bound - afternoon]
    assert sum(required) % 2 == 1 and min(relaxed) > 0
    rota = [math.ceil(relaxed[0]), math.ceil(relaxed[1]), math.floor(relaxed[2])]
    rounded = sum(math.ceil(people) for people in relaxed)
    share, error = good_days / 100, math.sqrt(0.8 * 0.2 / 100)
    lead = (share - 0.8) / error
    assert abs(lead) < 1.3
    stem = paragraphs(
        "A water park can hire lifeguards for 3 shifts, which all cost the same. A 1 marks a "
        "shift as on duty.",
        table(
            ["Shift", "Morning", "Afternoon", "Evening"],
            ["Early", 1, 1, 0],
            ["Late", 0, 1, 1],
            ["Split", 1, 0, 1],
            ["Required", *required],
        ),
    )
    programme = Part(
        "Write an integer programme for the cheapest rota, with $y_1$, $y_2$ and $y_3$ people on "
        "the early, late and split shifts.",
        [
            (1, r"Minimise $y_1 + y_2 + y_3$, with each $y_j$ in $0, 1, 2, \dots$"),
            (
                1,
                rf"Subject to $y_1 + y_3 \ge {morning}$, $y_1 + y_2 \ge {afternoon}$ and "
                rf"$y_2 + y_3 \ge {evening}$.",
            ),
        ],
    )
    relaxation = Part(
        "Add your inequalities together to get a lower bound on the number of people. Find a "
        "solution of the LP relaxation that reaches it.",
        [
            (
                1,
                rf"$2(y_1 + y_2 + y_3) \ge {morning} + {afternoon} + {evening} = "
                f"{sum(required)}$, so the bound is {bound:g}.",
            ),
            (
                2,
                "To reach it, all 3 constraints must be equalities (1 mark). Subtract each from "
                f"the total, as in $y_1 = {bound:g} - {evening}$, to get $y = {tuple(relaxed)}$ "
                "(1 mark). Give both marks for this solution, however it was found.",
            ),
        ],
        {"bound": bound, **numbered("relaxed", relaxed)},
    )
    whole = Part(
        "Round each $y_j$ of that solution up. How many people does this take? Find a cheapest "
        "rota in whole numbers, and say why none is cheaper.",
        [
            (
                1,
                f"Rounding up gives $y = {tuple(map(math.ceil, relaxed))}$, which takes {rounded} "
                "people. Follow through.",
            ),
            (
                1,
                f"$y = {tuple(rota)}$ covers every period with {sum(rota)}. Accept any other "
                f"rota of {sum(rota)} that does.",
            ),
            (
                1,
                f"A rota has a whole number of people, and at least {bound:g}, so none has fewer "
                f"than {sum(rota)}.",
            ),
        ],
        {"rounded": rounded, "cheapest": sum(rota)},
    )
    replay = Part(
        "The park aims to have enough lifeguards on at least 4 days in 5. Its way of planning is "
        f"replayed on 100 later days, and gives enough on {good_days} of them. Take the days as "
        "independent. Can we tell from this whether the aim will be met in the long run? Use a "
        "standard error.",
        [
            (
                1,
                "A share of 80% in 100 days has a standard error of "
                rf"$\sqrt{{0.8 \times 0.2 / 100}} = {error:.2f}$. Accept the observed share in "
                "place of 0.8.",
            ),
            (
                1,
                f"No. The result is only ${abs(share - 0.8):.2f} / {error:.2f} = {abs(lead):.2f}$ "
                "standard errors from the aim, so the long-run share could be on either side of "
                "it. Accept a 95% interval that contains 0.8.",
            ),
        ],
        {"standard error": error, "lead": lead},
    )
    return Posed(stem, [programme, relaxation, whole, replay])


def check_lifeguard_rota(n: Numbers) -> dict[str, float]:
    required, good_days = n.pool
    on_duty = np.array([[1, 0, 1], [1, 1, 0], [0, 1, 1]])
    relaxed = optimize.linprog(np.ones(3), A_ub=-on_duty, b_ub=-np.array(required))
    rotas = np.array(list(itertools.product(range(max(required) + 1), repeat=3)))
    covering = rotas[(rotas @ on_duty.T >= required).all(axis=1)]
    count = stats.binom(100, 0.8)
    return {
        "bound": relaxed.fun,
        **numbered("relaxed", relaxed.x),
        "rounded": np.ceil(relaxed.x).sum(),
        "cheapest": covering.sum(axis=1).min(),
        "standard error": count.std() / 100,
        "lead": (good_days - count.mean()) / count.std(),
    }


MISS_COST = 5
CALLS = [820, 760, 740, 700, 780]


def clinic_forecasts(n: Numbers) -> Posed:
    plain, curved = root_mean_square(n.plain), root_mean_square(n.curved)
    assert curved > 1.5 * plain
    totals = [sum(abs(error) for error in errors) for errors in (n.plain, n.curved)]
    cost = MISS_COST * (totals[1] - totals[0])
    stem = paragraphs(
        "A clinic has 2 ways to forecast its daily calls. Method A uses the weekday's mean. "
        "Method B adds a trend to that mean, in the form of a polynomial of degree 6 in the date. "
        "Both were fitted by least squares to the 40 working days of weeks 1 to 8. Here is week 9.",
        table(
            ["Day", "Mon", "Tue", "Wed", "Thu", "Fri"],
            ["Calls", *CALLS],
            ["Forecast A", *np.subtract(CALLS, n.plain)],
            ["Forecast B", *np.subtract(CALLS, n.curved)],
        ),
        f"Each call by which a day's forecast is wrong, either way, costs £{MISS_COST} in idle "
        "time or overtime.",
        analysis(
            "Squaring the errors stops those of opposite signs from cancelling, so I score the "
            "methods by RMSE. Over the 40 days of weeks 1 to 8, A has an RMSE of 27 calls and B "
            "has 21. So B is the better forecaster, and the clinic should use it."
        ),
    )
    find = Part(
        FIND_THE_ERROR,
        [
            (1, "The analyst judges the methods on the days to which they were fitted."),
            (
                2,
                "B is more flexible, so it had to fit those days at least as well (1 mark). It "
                "also fits their noise, which does not carry over to new days (1 mark). Accept "
                "overfitting for the second mark.",
            ),
        ],
    )
    mend = Part(
        "Mend the analysis, with a figure for each method. Which should the clinic use?",
        [
            (
                1,
                "Score them out of sample, on week 9. Accept the mean size of the errors in place "
                "of the RMSE.",
            ),
            (
                1,
                f"A's errors are {listed(n.plain)}. Its RMSE is ${rmse_working(n.plain)} = "
                f"{plain:.1f}$ calls.",
            ),
            (
                1,
                f"B's errors are {listed(n.curved)}. Its RMSE is ${rmse_working(n.curved)} = "
                f"{curved:.1f}$ calls.",
            ),
            (1, "On this evidence the clinic should use A."),
        ],
        {"plain": plain, "curved": curved},
    )
    price = Part(
        "What would it cost to follow the analyst's advice in place of yours, in a week like week "
        "9?",
        [
            (
                2,
                f"Ignoring signs, A's errors add up to {totals[0]} calls and B's to {totals[1]} "
                "(1 mark each).",
            ),
            (
                1,
                rf"So B costs ${MISS_COST} \times ({totals[1]} - {totals[0]})$, or £{cost:,} more "
                "in the week. Follow through.",
            ),
        ],
        {**numbered("total", totals), "cost": cost},
    )
    return Posed(stem, [find, mend, price])


def check_clinic_forecasts(n: Numbers) -> dict[str, float]:
    plain, curved = (linalg.norm(errors) / np.sqrt(5) for errors in (n.plain, n.curved))
    totals = [linalg.norm(errors, ord=1) for errors in (n.plain, n.curved)]
    daily_extra = MISS_COST * (np.abs(n.curved) - np.abs(n.plain))
    return {
        "plain": plain,
        "curved": curved,
        **numbered("total", totals),
        "cost": daily_extra.sum(),
    }


QUESTIONS = [
    Question(
        "The pharmacy's orders",
        {12: [1, 2]},
        {
            "training": [(10, 8, 2, -4, -6), (-8, -6, 1, 5, 6), (9, 5, 4, -3, -5)],
            "later": [(6, 5, 7, 8), (12, 7, 5, 6), (9, 8, 6, 10)],
        },
        pharmacy_forecast,
        check_pharmacy_forecast,
    ),
    Question(
        "The parcel helpline",
        {12: [3, 4]},
        {
            "errors": [
                (2, -5.5, 0.5, 11, -3, 4, -8, 1.5, -1, 6, -13, 3.5, -2.5, 7),
                (-4, 1, 14, -6.5, 2.5, -10, 0.5, 5, -2, 7.5, -3, -12, 8.5, 1.5),
                (3, -0.5, -6, 1.5, 9, -4, 2, -3.5, 5, -10, 1, -2.5, 4.5, -5.5),
            ],
            "calls": [600, 720, 840],
        },
        parcel_helpline,
        check_parcel_helpline,
    ),
    Question(
        "A rota of lifeguards",
        {12: [5]},
        # The people required in each period, and the good days in the replay.
        {
            "pool": [
                ((8, 13, 10), 81),
                ((9, 14, 10), 82),
                ((10, 16, 11), 83),
                ((7, 12, 10), 84),
                ((11, 15, 9), 85),
                ((12, 18, 9), 79),
            ]
        },
        lifeguard_rota,
        check_lifeguard_rota,
    ),
    Question(
        "Two forecasts for a clinic",
        {12: [2]},
        {
            "plain": [(20, -30, 10, 40, -25), (-35, 15, 30, -20, 35)],
            "curved": [(30, 5, 55, 95, 70), (-15, -40, -45, -80, -110), (10, 35, 70, 60, 120)],
        },
        clinic_forecasts,
        check_clinic_forecasts,
        misconception="A better fit gives a better forecast",
    ),
]
