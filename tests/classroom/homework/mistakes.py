"""The usual mistakes, each as (text in the master's solution, replacement, part of the hint)."""

MISTAKES = {
    "hw1-q1": {
        "gaps as times": ("np.cumsum(gaps)", "np.append(np.sort(gaps), 99)", "holds gaps"),
        "arrival at t left out": ('"right"', '"left"', "exactly at t"),
        "whole gap for wait": ("arrivals[counts] - t", "gaps[counts]", "runs forward"),
    },
    "hw1-q3": {
        "turning cars kept": (" * (1 - road.turning)", "", "reach the crossing"),
        "minutes for seconds": (" / 60", "", "in a second"),
        "crossing time added": (" - road.seconds", "", "steps off"),
        "typical gaps": (" - road.seconds", " / 2", "shorter"),
    },
    "hw1-q4": {
        "rate for mean": ("rate * (horizon + blind)", "rate", "number recorded"),
        "door opens at 0": (
            "-blind, horizon, rng.poisson(rate * (horizon + blind))",
            "0, horizon, rng.poisson(rate * horizon)",
            "before time 0",
        ),
        "independent thinning": (
            "(gap_before > blind)",
            "(rng.random(passing.size) < 0.29)",
            "closer",
        ),
        "only records blind": (
            "    return passing[",
            "    kept = [-np.inf]\n"
            "    for t in passing:\n"
            "        kept += [t] * bool(t - kept[-1] > blind)\n"
            "    return [t for t in kept if t >= 0]\n"
            "    passing[",
            "missed blinds",
        ),
        "fixed count": (
            "rng.poisson(rate * (horizon + blind))",
            "round(rate * (horizon + blind))",
            "is random",
        ),
        "fixed count after a warm-up": (
            "-blind, horizon, rng.poisson(rate * (horizon + blind))",
            "-3, horizon, int(rate * (horizon + 3))",
            "is random",
        ),
        "a hundred people": (
            "np.sort(rng.uniform(-blind, horizon, rng.poisson(rate * (horizon + blind))))",
            "[t for t in rng.exponential(1 / rate, 100).cumsum() - blind if t < horizon]\n"
            "    passing = np.array(passing)",
            "long one",
        ),
        "reseeded": (
            "    passing = ",
            "    rng = np.random.default_rng(1)\n    passing = ",
            "reseed",
        ),
    },
    "hw1-q5": {
        "census as admissions": ("in_beds / stays * mean_stay", "in_beds", "fill the beds"),
        "mean over beds": ("### END", "mean_stay = in_beds @ stays\n#", "over admissions"),
    },
    "hw1-q6": {
        "no ddof": ("ddof=1", "", "ddof"),
        "rates for counts": ("edges))", "edges)) / width", "not of rates"),
        "incomplete window": ("horizon // width", "np.ceil(horizon / width)", "incomplete"),
        "last window dropped": (
            "horizon // width + 1",
            "horizon // width",
            "last window is missing",
        ),
        "no minlength": (
            "np.diff(np.searchsorted(times, edges))",
            "np.bincount((times[times < edges[-1]] // width).astype(int))",
            "after the last arrival",
        ),
        "starts at the first arrival": (
            "    return",
            "    counts = np.trim_zeros(counts, 'f')\n    return",
            "before any arrival",
        ),
    },
    "hw2-q2": {
        "rate for mean": ("expected_calls = ever", "expected_calls = recall.initial", "not a mean"),
        "mean for chance": ("-np.log1p(-recall.risk)", "recall.risk", "no call at all"),
    },
    "hw2-q3": {
        "fixed count": ("rng.poisson(total)", "round(total)", "not Poisson"),
        "rate for mean": ("rng.poisson(total)", "rng.poisson(initial)", "mean counts over"),
        "unsorted": ("np.sort(", "np.array(", "increasing"),
        "a hundred base points": (
            "np.sort(rng.uniform(0, total, rng.poisson(total)))",
            "rng.exponential(size=100).cumsum()\n    base = base[base < total]",
            "thousands of calls",
        ),
        "rate for scale": (
            "-np.log1p(-base / total) / decay",
            "np.sort(rng.exponential(decay, base.size))",
            "takes the mean",
        ),
        "own horizon": (
            "-np.log1p(-base / total) / decay",
            "[t for t in -np.log1p(-base / total) / decay if t < 30]",
            "no horizon",
        ),
        "stale rate": (
            "    total = ",
            "    times = [0]\n"
            "    while times[-1] < 500:\n"
            "        times += [times[-1] + rng.exponential(np.exp(decay * times[-1]) / initial)]\n"
            "    return times[1:-1]\n"
            "    total = ",
            "rate at its start",
        ),
    },
    "hw2-q5": {
        "stale rate": ("rate(candidates)", "rate(np.append(0, candidates)[:-1])", "stale"),
        "stale envelope": (
            "-decay * candidates",
            "-decay * np.append(0, candidates)[:-1]",
            "stale",
        ),
        "constant bound": (" * np.exp(-decay * candidates)", "", "not with the constant"),
        "constant bound up to a horizon": (
            "    candidates = ",
            "    times = np.sort(rng.uniform(0, 100, rng.poisson(100 * initial)))\n"
            "    return times[rng.random(times.size) * initial < rate(times)]\n"
            "    candidates = ",
            "fixed horizon",
        ),
        "fixed count": (
            "all_calls(initial, decay, rng)",
            "np.sort(rng.exponential(1 / decay, round(initial / decay)))",
            "not Poisson",
        ),
        "keeps the rejected": ("heights <", "heights >", "mean counts"),
    },
    "hw2-q6": {
        "time average": ("express_orders / all_orders", "1 / 3", "busy hour"),
        "scaled up": (" + all_orders - express_orders", " / express_share", "other orders"),
    },
    "hw3-q1": {
        "both kinds": ('[stops.problem == "traffic"]', "", "traffic stops only"),
        "a day for an hour": ("patrol.days * patrol.hours", "patrol.days", "all the hours"),
        "normal interval": (
            "stats.gamma.ppf([0.025, 0.975], [total, total + 1])",
            "stats.norm.ppf([0.025, 0.975], total, total**0.5)",
            "normal approximation",
        ),
    },
    "hw3-q2": {
        "counts for rates": (".mean()", ".sum()", "not counts"),
        "chance for ratio": ("chance / (1 - chance)", "chance", "turn each end"),
    },
    "hw3-q5": {
        "ends at last arrival": (
            "    share = ",
            "    horizon = times[-1]\n    share = ",
            "decay is off",
        ),
        "endless horizon": (" / -np.expm1(-decay * horizon)", "", "numbers of arrivals"),
        "cannot rise": (" if share < 0.5 else (-100, -1e-4)", "", "raised ValueError"),
    },
    "hw3-q6": {
        "no time change": (
            "cumulative(times), [0, cumulative(horizon)]",
            "times, [0, horizon]",
            "new clock",
        ),
        "ends at last arrival": ("cumulative(horizon)", "cumulative(times[-1])", "last arrival"),
        "method ignored": (", method=method", "", "Pass `method`"),
        "whole result": (".pvalue", "", "only its `.pvalue`"),
    },
    "hw4-q1": {
        "threshold one low": (")) + 1", "))", "false alarms"),
        "threshold one high": (")) + 1", ")) + 2", "lower threshold"),
        "rate for mean": ("clinic.rate * clinic.weeks", "clinic.rate", "whole period"),
        "strict tail": ("threshold - 1", "threshold", "size is off"),
    },
    "hw4-q3": {
        "last piece dropped": (", append=horizon", "", "n + 1 pieces"),
        "not scaled": (" / horizon", "", "unit of time"),
    },
    "hw4-q4": {
        "n pieces": ("(replications, n)", "(replications, n - 1)", "n + 1 pieces"),
        "unsorted": (
            "np.sort(rng.random((replications, n)), axis=1)",
            "rng.random((replications, n))",
            "not n = 2",
        ),
    },
    "hw4-q5": {
        "one path reused": ("simulate(rng)", "simulate(np.random.default_rng(1))", "fresh path"),
        "accepts": ("<= alpha", "> alpha", "share is off"),
        "strictly below": ("<= alpha", "< alpha", "equal to `alpha`"),
        "deviation for error": (" / replications", "", "standard error"),
    },
    "hw5-q2": {
        "PSA for offered load": (" * np.exp(-storm.decay * peak_time)", "", "highest rate"),
        "mean for rate": ("1 / storm.mean_stay", "storm.mean_stay", "one over"),
        "mean for beds": ("stats.poisson.isf(storm.risk, peak_load)", "peak_load + 1", "Too few"),
        "one bed over": ("peak_load))", "peak_load)) + 1", "Fewer beds"),
    },
    "hw5-q3": {
        "PSA for offered load": (
            "return load",
            "return lk.StepRate(edges, values * [own.mean() for own in stays])(t)",
            "pointwise",
        ),
        "mean stay only": ("(t, own)", "(t, [own.mean()])", "mean is not enough"),
        "lists pooled": ("(t, own)", "(t, np.concatenate(stays))", "when the patient came"),
    },
    "hw5-q5": {
        "nobody leaves": (' - np.searchsorted(departures, t, "right")', "", "not yet left"),
        "independent times": (
            "    arrivals = ",
            "    return rng.poisson([1.682, 7.881, 8.254, 2.957])\n    arrivals = ",
            "share most",
        ),
        "PSA for offered load": (
            "    arrivals = ",
            "    return rng.poisson(rate(t) * service.mean())\n    arrivals = ",
            "not m(t)",
        ),
    },
    "hw5-q7": {
        "steady state": (
            "in_observation[0]",
            "clinic.kept * clinic.rate * clinic.observation",
            "opened empty",
        ),
        "one room": (" - in_observation[1]", "", "Both rooms"),
    },
    "hw6-q1": {
        "mean": (".median()", ".mean()", "median"),
        "whole numbers": (".to_numpy()", ".to_numpy().astype(int)", "whole number"),
        "peeks": ("table.index < day", "table.index <= day", "day itself"),
        "any weekday": (" & (table.index.day_of_week == day.day_of_week)", "", "like weekdays"),
    },
    "hw6-q2": {
        "signed errors": ("np.abs(seen", "(seen", "mean_error is off"),
        "median error": ("[53]", "[30]", "fewer than 54"),
        "worst day": ("[53]", "[59]", "smaller cushion"),
    },
    "hw6-q4": {
        "PSA for offered load": (
            "np.maximum(loads[:-1], loads[1:])",
            "rates * mean_service",
            "offered load",
        ),
        "end of the hour": ("np.maximum(loads[:-1], loads[1:])", "loads[1:]", "which end"),
        "any wait": (" * np.exp(-(s - a) * limit / mean_service)", "", "waiting at all"),
        "rate for mean": ("scale=mean_service", "scale=1 / mean_service", "one over"),
    },
    "hw6-q5": {
        "no break": ("1, 0, 1", "1, 1, 1", "the break"),
        "truncated": (".round().astype(int)", ".astype(int)", "astype(int)"),
        "no limit": ("ub=most_part_time", "ub=99", "too many"),
        "rounded up": (
            "np.ones(14))\n    people = best.x.round()",
            "np.zeros(14))\n    people = np.ceil(best.x - 1e-9)",
            "cheaper",
        ),
    },
    "hw6-q6": {
        "no queue": ("shop.flat_staff, 12)", "999, 12)", "offered load"),
        "share of time": (", weights=true_rate(moments)", "", "share of the time"),
        "steady state each hour": (
            "flat_day.delay_probability",
            "lk.erlang_c(shop.flat_staff, true_rate(moments) * shop.minutes / 60)",
            "carries over",
        ),
    },
}
