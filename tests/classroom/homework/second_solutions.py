"""A right answer to every coding question, by another method than the master's."""

import math
import statistics
from collections import Counter
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import integrate, optimize, stats

import lecturekit as lk


def count_and_wait(gaps, t):
    arrivals = [sum(gaps[: k + 1]) for k in range(len(gaps))]
    counts = [sum(a <= x for a in arrivals) for x in t]
    return counts, [min(a for a in arrivals if a > x) - x for x in t]


def crossing(hw):
    road = hw.given("road")
    gap = stats.expon(scale=60 / (road.eastbound * (1 - road.turning) + road.westbound))
    clear = gap.sf(road.seconds)
    return clear, (1 / clear - 1) * gap.expect(ub=road.seconds, conditional=True)


def recorded_times(rate, blind, horizon, rng):
    last, t, kept = -rng.exponential(1 / rate), rng.exponential(1 / rate), []
    while t <= horizon:
        if t - last > blind:
            kept.append(t)
        last, t = t, t + rng.exponential(1 / rate)
    return kept


def census(hw):
    ward = hw.given("ward")
    stays = np.array([ward.short, ward.medium, ward.long])
    rows = [
        np.eye(3)[k] * stays - p * stays for k, p in [(1, ward.seen_medium), (2, ward.seen_long)]
    ]
    shares = np.linalg.solve([np.ones(3), *rows], [1, 0, 0])
    return shares, shares @ stays


def dispersion_index(times, horizon, width):
    windows = Counter(int(t / width) for t in times)
    return lk.dispersion_test([windows[k] for k in range(int(horizon / width))]).index


def recall(hw):
    line = hw.given("recall")
    calls = lk.FunctionRate(lambda t: line.initial * np.exp(-line.decay * t), (0, 150))
    closing = calls.inverse(calls.cumulative(150) + math.log(1 - line.risk))
    return calls.cumulative(line.end) - calls.cumulative(line.start), closing


def all_calls(initial, decay, rng):
    return sorted(rng.exponential(1 / decay, rng.poisson(initial / decay)))


def calls_under_envelope(rate, initial, decay, rng):
    kept, base = [], rng.exponential()
    while base < initial / decay:
        t = -math.log(1 - decay * base / initial) / decay
        if rng.random() < rate(t) / (initial - decay * base):
            kept.append(t)
        base += rng.exponential()
    return kept


def express(hw):
    shop = hw.given("shop")
    orders = np.polynomial.Polynomial([shop.opening_rate, shop.growth])
    fast = orders * np.polynomial.Polynomial([0, 0, shop.hours**-2])
    every, fast = orders.integ()(shop.hours), fast.integ()(shop.hours)
    return fast / every, shop.express_seen + every - fast


def daily_stops(patrol):
    log = lk.load_police_stops().query("problem == 'traffic'")
    days = lk.split_days(log, opening=(patrol.start, patrol.start + patrol.hours), keep_empty=True)
    return days.counts(60).loc[patrol.first_day :].head(patrol.days).sum(axis=1)


def rate_with_interval(hw):
    patrol = hw.given("patrol")
    estimate = lk.estimate_rate([daily_stops(patrol).sum()], [0, patrol.days * patrol.hours])
    return estimate.values[0], (estimate.low[0], estimate.high[0])


def weekend_ratio(hw):
    daily = daily_stops(hw.given("patrol"))
    weekend = daily.index.day_name().str.startswith("S")
    k, rest, scale = daily[weekend].sum(), daily[~weekend].sum(), (~weekend).sum() / weekend.sum()
    low = k / (rest + 1) * stats.f.ppf(0.025, 2 * k, 2 * rest + 2)
    high = (k + 1) / rest * stats.f.ppf(0.975, 2 * k + 2, 2 * rest)
    return scale * k / rest, (scale * low, scale * high)


def fit_trend(times, horizon):
    def loss(point):
        level, decay = np.exp(point[0]), point[1] / horizon
        area = integrate.quad(lambda t: level * np.exp(-decay * t), 0, horizon)[0]
        return area - np.sum(point[0] - decay * times)

    best = optimize.minimize(loss, [0, 1], method="Nelder-Mead", tol=1e-7).x
    return np.exp(best[0]), best[1] / horizon


def rescaled_pvalue(times, cumulative, horizon, method):
    points = cumulative(times) / cumulative(horizon)
    if method == "lewis":
        pieces = np.sort(np.diff(points, prepend=0, append=1))
        points = np.cumsum(np.arange(pieces.size, 0, -1) * np.diff(pieces, prepend=0))[:-1]
    return stats.kstest(points, "uniform").pvalue


def alarm(hw):
    clinic = hw.given("clinic")

    def tail(count, mean):
        return 1 - sum(math.exp(-mean) * mean**k / math.factorial(k) for k in range(count))

    mean = clinic.rate * clinic.weeks
    count = next(count for count in range(200) if tail(count, mean) <= clinic.alpha)
    return count, tail(count, mean), tail(count, mean * clinic.rise)


def greenwood(times, horizon):
    return sum((b - a) ** 2 for a, b in pairwise([0, *times, horizon])) / horizon**2


def greenwood_null(n, replications, rng):
    gaps = rng.exponential(size=(n + 1, replications))
    return (gaps**2).sum(axis=0) / gaps.sum(axis=0) ** 2


def rejection_rate(test, simulate, replications, alpha, rng):
    rejected = [float(test(simulate(child)) <= alpha) for child in rng.spawn(replications)]
    return statistics.fmean(rejected), stats.sem(rejected)


def surge(hw):
    storm = hw.given("storm")
    rate = lk.FunctionRate(lambda t: storm.initial * np.exp(-storm.decay * t), (0, 30))
    stay = stats.expon(scale=storm.mean_stay)
    peak = optimize.minimize_scalar(lambda t: -lk.offered_load(rate, stay, t), bounds=(0, 10))
    return peak.x, -peak.fun, np.argmax(stats.poisson.sf(range(300), -peak.fun) <= storm.risk)


def load_from_stays(edges, values, stays, t):
    def present(x):
        for (start, end), rate, own in zip(pairwise(edges), values, stays, strict=True):
            yield rate * np.mean([max(min(end, x) - max(start, x - stay), 0) for stay in own])

    return [sum(present(x)) for x in t]


def occupancy_path(rate, service, t, rng):
    arrivals = np.sort(
        rate.inverse(rng.uniform(0, rate.cumulative(9), rng.poisson(rate.cumulative(9))))
    )
    leaves = arrivals + service.rvs(size=arrivals.size, random_state=rng)
    return [np.sum((arrivals <= x) & (x < leaves)) for x in t]


def two_rooms(hw):
    clinic = hw.given("clinic")
    door, stay = lk.StepRate([0, clinic.hours], [clinic.rate]), stats.expon(scale=clinic.treatment)

    def second_room(t):
        grid = np.linspace(t - clinic.observation, t, 21)
        return clinic.kept * integrate.simpson(lk.departure_rate(door, stay, grid), x=grid)

    end = clinic.hours + clinic.later
    empty = math.exp(-lk.offered_load(door, stay, end)) * math.exp(-second_room(end))
    return second_room(clinic.hours), empty


def forecast_day(table, day, weeks):
    rows = []
    while len(rows) < weeks:
        day -= pd.Timedelta(days=7)
        if day in table.index:
            rows.append(table.loc[day])
    return pd.DataFrame(rows).median()


def passers_by():
    return lk.day_table(lk.load_pedestrians()["210 Queen Street"].loc["2024"], opening=(8, 20))


def cushion(hw):
    shop, table = hw.given("shop"), passers_by()
    forecasts = table.groupby(table.index.day_of_week).transform(
        lambda counts: counts.shift().rolling(shop.weeks).median()
    )
    both = pd.concat([table.sum(axis=1), forecasts.sum(axis=1)], axis=1).loc[: shop.day]
    actual, forecast = both.to_numpy()[-61:-1].T
    return abs(actual - forecast).mean(), np.quantile(
        actual / forecast, 0.899, method="inverted_cdf"
    )


def hourly_staff(rates, mean_service, limit, target):
    load, staff, s = 0, [], np.arange(1, 200)
    for rate in rates:
        path = integrate.odeint(lambda m, t, r: r - m / mean_service, load, [0, 0.5, 1], (rate,))
        load, a = path[-1], path.max()
        full = stats.poisson.pmf(s, a) * s / np.maximum(s - a, 1e-9)
        late = full / (full + stats.poisson.cdf(s - 1, a)) * np.exp((a - s) * limit / mean_service)
        staff.append(s[(s > a) & (late <= target)][0])
    return staff


def cheapest_roster(required, most_part_time):
    shifts = [{s + k for k in (0, 1, 2, 3, 5, 6, 7)} for s in range(5)]
    shifts += [set(range(s, s + 4)) for s in range(9)]
    rows = [[-(hour in shift) for shift in shifts] for hour in range(12)] + [[0] * 5 + [1] * 9]
    costs = [160] * 5 + [90] * 9
    best = optimize.linprog(costs, rows, [*-required, most_part_time], integrality=1)
    return best.x[:5], best.x[5:]


def flat_roster(hw):
    shop = hw.given("shop")
    rates, n = shop.share * passers_by().loc[shop.day].to_numpy(), np.arange(250)
    leaving = np.minimum(n, shop.flat_staff) * 60 / shop.minutes
    chances, waited = np.eye(n.size)[0], 0
    for rate in np.repeat(rates, 2000):
        waited += rate * chances[shop.flat_staff :].sum() / 2000
        up, down = rate * chances, leaving * chances
        chances = chances + (np.roll(up, 1) + np.roll(down, -1) - up - down) / 2000
    return chances @ n, waited / rates.sum()


# A function of `hw` gives the numeric answers; any other is itself the answer.
SECOND = {
    "hw1-q1": count_and_wait,
    "hw1-q3": crossing,
    "hw1-q4": recorded_times,
    "hw1-q5": census,
    "hw1-q6": dispersion_index,
    "hw2-q2": recall,
    "hw2-q3": all_calls,
    "hw2-q5": calls_under_envelope,
    "hw2-q6": express,
    "hw3-q1": rate_with_interval,
    "hw3-q2": weekend_ratio,
    "hw3-q5": fit_trend,
    "hw3-q6": rescaled_pvalue,
    "hw4-q1": alarm,
    "hw4-q3": greenwood,
    "hw4-q4": greenwood_null,
    "hw4-q5": rejection_rate,
    "hw5-q2": surge,
    "hw5-q3": load_from_stays,
    "hw5-q5": occupancy_path,
    "hw5-q7": two_rooms,
    "hw6-q1": forecast_day,
    "hw6-q2": cushion,
    "hw6-q4": hourly_staff,
    "hw6-q5": cheapest_roster,
    "hw6-q6": flat_roster,
}
