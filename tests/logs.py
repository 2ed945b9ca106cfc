"""Small call logs."""

from datetime import datetime, timedelta

TRAVEL = [["zone", "North", "South"], ["01", 2, 9], ["02", 8, 3], ["03", 5, 5]]
START = datetime(2024, 3, 4)


def at(minutes, form="%Y-%m-%d %H:%M"):
    return (START + timedelta(minutes=int(minutes))).strftime(form)


def half_hourly(count=9):
    """Two calls in three are from 01. Units are sent after 2 minutes, and are out for 30 or 50."""
    rows = [
        [at(30 * n), at(30 * n + 2), at(30 * n + 32 + 20 * (n % 2)), "02" if n % 3 == 2 else "01"]
        for n in range(count)
    ]
    return [["Received", "Dispatched", "Cleared", "Zone"], *rows]
