"""How long each step of a call takes, as keys of the problem and as a log to replay."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from runcard.jobs.init.inputs import InitKeys
from runcard.models.checks.phrases import counted, listed
from runcard.reading.call_logs.account import Account
from runcard.reading.call_logs.priorities import call_priorities
from runcard.reading.call_logs.story import Story, starts_at_dispatch
from runcard.reading.call_logs.unscored import unscored_calls
from runcard.reading.tables.area_column import SAVED_HEADING, area_names
from runcard.reading.tables.time_zones import MONDAY

_FEWEST = 30  # Calls, for a mean or a spread to be worth having.
UNSCORED = "Unscored calls"


def clean_calls(
    account: Account, story: Story, keys: InitKeys, has_hospitals: bool
) -> pd.DataFrame:
    """A row for each call, with those columns of a replayed log that the export can fill."""
    calls = story.calls
    stamps = MONDAY + np.round(60 * calls["on_clock"].to_numpy()).astype("timedelta64[s]")
    clean = pd.DataFrame({"time": np.datetime_as_string(stamps, "s")}, calls.index)
    if (priorities := _classes(account, calls, keys)) is not None:
        clean["priority"] = priorities
    if account.columns.get("dispatch") not in (None, account.columns["time"]):
        # A call that waited for a unit does not show when its handling ended.
        clean["handling_minutes"] = calls["dispatch"].mask(calls["waited"])
    if calls["on_scene"].notna().any():
        clean["response_minutes"] = calls["on_scene"]
        if calls["clear"].notna().any():
            clean = clean.assign(**_after_arrival(account, calls, has_hospitals))
    if "unit" in account.columns:
        clean["unit"] = calls["unit"]
    if "response_minutes" in clean:  # From these, a back-test knows how many units were busy.
        clean["dispatch_minutes"] = calls["dispatch"]
        clean["busy_minutes"] = calls["busy"] + calls["others"]
        clean["units_sent"] = calls["units"]
        clean["turnout_minutes"] = calls["en_route"] - calls["dispatch"]
        if "area" in account.columns:
            clean[SAVED_HEADING] = area_names(account.table, account.columns["area"])[calls.index]
    return clean.dropna(axis="columns", how="all")


def _after_arrival(account: Account, calls: pd.DataFrame, has_hospitals: bool) -> dict[str, Any]:
    # A unit that was turned back still spent its time. The simulator makes it finish the drive.
    arrived = calls["on_scene"].fillna(
        calls["dispatch"] + (calls["on_scene"] - calls["dispatch"]).mean()
    )
    stretch = (calls["clear"] - arrived + calls["others"]).clip(lower=0)
    shows_transport = calls["left_scene"].notna().any() and calls["at_hospital"].notna().any()
    if not (has_hospitals and shows_transport):
        cause = (
            "the log has no times at hospital"
            if has_hospitals
            else "no hospitals were given (--hospitals)"
        )
        account.assumed.append(f"From the scene until the unit clears is one stretch, as {cause}.")
        return {"on_scene_minutes": stretch}
    is_taken = calls["left_scene"].notna() | calls["at_hospital"].notna()
    account.assumed.append(
        "A patient goes to the nearest hospital, and the drive takes as long as the log shows."
    )
    return {
        "on_scene_minutes": stretch.mask(
            is_taken, calls["left_scene"] - arrived + calls["others"]
        ).clip(lower=0),
        "transport": is_taken,
        "transport_minutes": calls["at_hospital"] - calls["left_scene"],
        "handover_minutes": (calls["clear"] - calls["at_hospital"]).clip(lower=0),
    }


def _classes(account: Account, calls: pd.DataFrame, keys: InitKeys) -> "pd.Series[Any] | None":
    """Each call's priority, most urgent first, with any unscored calls in a last one."""
    is_unscored = unscored_calls(account, calls, keys.unscored)
    priorities = call_priorities(account, calls[~is_unscored], keys.priorities)
    if not is_unscored.any():
        return priorities
    account.assumed.append(
        f"{counted(int(is_unscored.sum()), 'call')} keep units busy, and count in no response "
        "figure (--unscored)."
    )
    if priorities is None:
        priorities = pd.Series("Scored", calls.index[~is_unscored], "category")
    return priorities.cat.add_categories(UNSCORED).reindex(calls.index).fillna(UNSCORED)


def top_keys(account: Account, story: Story, clean: pd.DataFrame) -> dict[str, float]:
    """Return the keys for the mean handling and turnout times, where the log shows them."""
    clean = clean[clean["priority"] != UNSCORED] if "priority" in clean else clean
    turnout = (story.calls["en_route"] - story.calls["dispatch"])[clean.index]
    if starts_at_dispatch(account):
        account.assumed.append(
            "The log has no time of call, so the dispatch stands for it. Responses leave out the "
            "handling of the call."
        )
    found = _means(_timed(clean), "handling_minutes") | _means(
        turnout.to_frame("turnout_minutes"), "turnout_minutes"
    )
    words = [
        f"{key.removesuffix('_minutes')} takes {value:.2f} minutes" for key, value in found.items()
    ]
    if words:
        account.found.append(f"On average, {listed(words)}.")
    if "response_minutes" in clean:
        seen = clean["response_minutes"].dropna()
        start = ", counted from the dispatch," if starts_at_dispatch(account) else ""
        account.found.append(
            f"The recorded response{start} is {seen.mean():.2f} minutes on average, and 9 in 10 "
            f"are within {seen.quantile(0.9):.2f}. {len(seen):,} of {len(clean):,} calls show one."
        )
    return found


def simulation_keys(account: Account, clean: pd.DataFrame) -> dict[str, Any]:
    keys: dict[str, Any] = _means(
        clean, "on_scene_minutes", "transport", "transport_minutes", "handover_minutes"
    )
    if "on_scene_minutes" in keys:
        taken = (
            f" {keys['transport_share']:.0%} of calls go to hospital: the drive takes "
            f"{keys.get('transport_minutes', 0):.1f} minutes, and handover "
            f"{keys.get('handover_minutes', 0):.1f}."
            if "transport_share" in keys
            else ""
        )
        account.found.append(
            f"A call takes {keys['on_scene_minutes']:.1f} minutes on scene.{taken}"
        )
        if (ratios := _ratios(clean, "on_scene_minutes")) is not None:
            keys |= {"service": "lognormal", "service_cv": min(round(float(ratios.std()), 2), 5)}
    if (ratios := _ratios(_timed(clean), "handling_minutes")) is not None:
        keys["handling_cv"] = _nearest_lognormal(ratios)
    if "priority" in clean:
        keys["priorities"] = [
            {"name": name, "share": round(len(own) / len(clean), 4)}
            | ({"scored": False} if name == UNSCORED else {})
            | _means(_timed(own), "handling_minutes")
            | _means(own, "on_scene_minutes", "transport")
            for name, own in clean.groupby("priority", observed=True)
        ]
        shares = [f'"{kind["name"]}" {kind["share"]:.0%}' for kind in keys["priorities"]]
        account.found.append(f"Priorities: {listed(shares)}.")
    return keys


def _means(frame: pd.DataFrame, *columns: str) -> dict[str, float]:
    """Return the mean of each of these columns, under the name of the problem's key for it."""
    means = {name: float(frame[name].mean()) for name in columns if name in frame}
    return {
        "transport_share" if name == "transport" else name: float(f"{mean:.4g}")
        for name, mean in means.items()
        if mean > 0 or (mean == 0 and name not in ("on_scene_minutes", "transport_minutes"))
    }


def _timed(clean: pd.DataFrame) -> pd.DataFrame:
    """Keep the calls that show a response, if enough do. Others may be held, and then dropped."""
    if "response_minutes" not in clean or clean["response_minutes"].count() < _FEWEST:
        return clean
    return clean[clean["response_minutes"].notna()]


def _ratios(clean: pd.DataFrame, column: str) -> "pd.Series[float] | None":
    """Give a column's values over their priority's mean, or None if they show no spread."""
    if column not in clean or clean[column].count() < _FEWEST:
        return None
    groups = clean[column].groupby(
        clean["priority"] if "priority" in clean else 0 * clean.index, observed=True
    )
    ratios = (clean[column] / groups.transform("mean")).dropna()
    return ratios if ratios.std() >= 0.005 else None


def _nearest_lognormal(ratios: "pd.Series[float]") -> float:
    """Find the CV of the lognormal, with a mean of 1, that puts the percentiles in their places.

    A few calls that were held for an hour double the plain CV, and far too many would then be late.
    """
    shares, cvs = np.arange(0.005, 1, 0.01), np.arange(1, 501) / 100
    sigmas = np.sqrt(np.log1p(cvs**2))[:, None]
    found = ndtr(np.log(np.quantile(ratios, shares).clip(1e-9)) / sigmas + sigmas / 2)
    return float(cvs[((found - shares) ** 2).sum(axis=1).argmin()])


def logs_to_keep(
    clean: pd.DataFrame, zones: "pd.Series[Any]"
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """Make the log that a back-test replays, and one of any responses that have no zone."""
    log = clean.round(3).astype({name: object for name in ("priority",) if name in clean})
    if "transport" in log:
        log["transport"] = log["transport"].map({True: "yes", False: "no"})
    log.insert(1, "zone", zones)
    log["time"] = log["time"].str.replace("T", " ")
    placed, others = (
        log[log["zone"].isna() == is_blank].reset_index(drop=True) for is_blank in (False, True)
    )
    return placed, others if len(others) and "response_minutes" in log else None
