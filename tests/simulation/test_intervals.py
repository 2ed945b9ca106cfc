"""Each interval and paired verdict, against a plain jackknife of plainly counted measures."""

from functools import cache

import numpy as np
import pytest
from scipy import stats

from runcard.jobs.compare import differences_between
from runcard.simulation.percentiles import Percentile

from plain_day import REPLICATIONS, UNITS, ZONES, Day, both_ways, flat, groups, studied

SHARES = {"coverage", "coverage_paper", "coverage_standard", "all_busy", "lost", "workloads"}


@cache
def student(count, risk):
    return stats.t.ppf(1 - risk / 2, count - 1)


def jackknife(left_out, risk=0.05):
    count, squares = len(left_out), (np.array(left_out) - np.mean(left_out, axis=0)) ** 2
    return student(count, risk) * np.sqrt((count - 1) / count * squares.sum(axis=0))


@cache
def one_more_event(seed, changed=False):
    """How far each measure moves if one call is lost, waits, or gets its card's farthest unit."""
    study = other_than(seed) if changed else studied(seed)
    day, calls = study.day, study.calls.query("scored")
    queues, minutes = day.keys["when_busy"] == "queue", sum(run.minutes for run in study.runs)
    wait = 2 * day.task.max() / UNITS * queues
    delay = wait + np.array(
        [
            np.ptp([day.from_home(unit, zone, day.kinds[0]) for unit in card])
            for zone, card in enumerate(day.cards)
        ]
    )
    found = {"coverage_paper": 0, "coverage_standard": 0, "worst_zone": 0}
    found |= {"moves_per_unit_day": 0, "free_driving_minutes": 0}
    for group, is_in in groups(day, calls).items():
        moves = {"mean_response": day.share @ delay, "mean_wait": wait, "coverage": 1, "lost": 1}
        found |= {group + name: move / (is_in.sum() or np.nan) for name, move in moves.items()}
    found["mean_response_paper"] = found["mean_response"]
    outside = day.keys["outside_minutes"] * (not queues)
    found["mean_response_all"] = found["mean_response"] + outside / len(calls)
    of_time = ("all_busy", "unit_hour_utilisation", "workloads.U1", "workloads.U2", "workloads.U3")
    found |= dict.fromkeys(of_time, day.task.max() / minutes)
    found["workload_cv"] = np.sqrt(UNITS) / len(calls)
    counts = np.bincount(calls.zone[calls.unit >= 0], minlength=ZONES)
    by_zone = delay / np.where(counts, counts, np.nan)
    found |= {f"zone_response.{zone}": move for zone, move in enumerate(by_zone)}
    means = np.array([study.figures[f"zone_response.{zone}"] for zone in range(ZONES)])
    for name, weights in (("response_cv", 1), ("response_cv_paper", day.share)):
        found[name] = np.sqrt(np.nansum((weights * by_zone) ** 2)) / np.nansum(weights * means)
    return found


def interval(study, moves, name, risk=0.05):
    value, left_out = study.figures[name], [one[name] for one in study.left_out]
    if name == "worst_zone":
        seen = set(study.calls.query("unit >= 0 and scored").zone)
        zones = [f"zone_response.{zone}" for zone in seen]
        lows = [interval(study, moves, zone, risk / len(zones))[0] for zone in zones]
        return np.nanmax(lows), np.nanmax([interval(study, moves, zone, risk)[1] for zone in zones])
    # A Poisson count of 0 is this likely only if its mean is under log(2 / risk).
    width = np.hypot(jackknife(left_out, risk), np.log(2 / risk) * moves[name])
    bias = (REPLICATIONS - 1) * (np.mean(left_out) - value) * ("_cv" in name)
    most = 1 if SHARES & set(name.split(".")) else np.inf
    return np.maximum(value - width - 2 * max(bias, 0), 0), np.minimum(value + width, most)


@pytest.mark.parametrize("seed", range(32))
def test_an_interval_is_the_jackknifes_widened_for_events_too_rare_to_be_seen(seed):
    study = studied(seed)
    found = flat(study.result.intervals)
    assert found.keys() == study.figures.keys()
    for name, ends in found.items():
        if not name.endswith("p90"):
            expected = interval(study, one_more_event(seed), name)
            assert ends == pytest.approx(expected, abs=1e-6, nan_ok=True), name
        elif not np.isnan(value := study.result.measures[name]):
            assert ends[0] < value <= ends[1], name


@cache
def other_than(seed):
    """The same calls with other service times, drives and cards, so that nothing need agree."""
    day = Day(seed)
    day.keys |= {"travel_factor": (0.4, 2.2)[seed % 3 > 0], "when_busy": "lost"}
    day.keys["service_minutes"] = day.keys["service_minutes"][::-1]
    day.task, day.cards = day.task[::-1], [card[::-1] for card in day.cards]
    day.keys["calls_per_hour"] *= 1.2
    return both_ways(day, "compiled")


@pytest.mark.parametrize("seed", range(10))
def test_a_paired_interval_is_the_jackknifes_on_the_change_and_its_verdict_follows(seed):
    new, old = other_than(seed), studied(seed)
    moves = one_more_event(seed, changed=True), one_more_event(seed)
    found = differences_between((new.result, new.run), (old.result, old.run))
    assert set(found) == {n for n in old.figures if not n.startswith(("workloads", "zone_"))}
    for name, told in found.items():
        change = new.result.measures[name] - old.result.measures[name]
        assert told["change"] == pytest.approx(change, nan_ok=True), name
        low, high = told["low"], told["high"]
        if name.endswith("p90"):
            assert not low > change, name
            assert not high < change, name
        elif not (name.endswith("mean_wait") and old.day.keys["when_busy"] == "lost"):
            pairs = zip(new.left_out, old.left_out, strict=True)
            left_out = [ours[name] - theirs[name] for ours, theirs in pairs]
            unseen = np.log(40) * np.maximum(moves[0][name], moves[1][name])
            width = np.hypot(jackknife(left_out), unseen)
            width += 2 * (REPLICATIONS - 1) * abs(np.mean(left_out) - change) * ("_cv" in name)
            down, up = (
                (side.figures[name] - interval(side, own, name, 0.5)[0]) if "worst" in name else 0
                for side, own in zip((new, old), moves, strict=True)
            )
            expected = change - width - down, change + width + up
            assert (low, high) == pytest.approx(expected, abs=1e-6, nan_ok=True), name
        rise, fall = ("better", "worse") if "coverage" in name else ("worse", "better")
        verdict = rise if low > 0 else fall if high < 0 else "within chance"
        assert told["verdict"] == ("same" if abs(low) + abs(high) < 1e-9 else verdict), name


def percentile(responses):
    """Of (replications, calls) in whole minutes, with a bin for each minute."""
    counts = np.array([np.bincount(run, minlength=responses.max() + 1) for run in responses], float)
    return Percentile(counts, np.arange(counts.shape[1], dtype=float), 0.01)


def shares_without(responses, minutes):
    return [(np.delete(responses, at, 0) <= minutes).mean() for at in range(len(responses))]


@pytest.mark.parametrize("risk", [0.05, 0.3])
@pytest.mark.parametrize("calls", [3, 20, 100, 400])
def test_the_90th_percentiles_interval_has_the_times_whose_share_could_be_90_percent(calls, risk):
    responses = np.random.default_rng(calls).integers(1, 300, (6, calls))
    times = np.unique(responses)
    share = np.array([(responses <= time).mean() for time in times])
    noise = np.array([jackknife(shares_without(responses, time), risk) for time in times])
    width = np.hypot(noise, np.log(2 / risk) / responses.size)
    low, high = times[share + width >= 0.9][0], [*times[share - width >= 0.9], times[-1]][0]
    assert np.ravel(percentile(responses).interval(risk)) == pytest.approx([0.99 * low, high])


@pytest.mark.parametrize("kind", ["paired", "apart", "no noise"])
def test_the_error_in_a_change_of_90th_percentile_is_that_of_the_shares_over_their_density(kind):
    """Pooled, responses are spread evenly over 4,000 minutes in one case and 8,000 in the other."""
    rng = np.random.default_rng(1)
    old, new = (rng.permutation(4000).reshape(5, -1) for _ in range(2))
    if kind != "apart":
        new = old = old if kind == "paired" else np.arange(4000).reshape(-1, 5).T
    ours, theirs = (np.array(shares_without(one, 3599)) for one in (new, old))
    width = np.hypot(jackknife(8000 * ours - 4000 * theirs), np.log(40) * np.hypot(2, 1))
    found = percentile(2 * new).difference(percentile(old))
    assert found == pytest.approx((3599 - width, 3599 + width), abs=2.5)
