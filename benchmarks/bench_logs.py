"""`init` on a big city's log, and on a million rows beside an earlier release. It needs git."""

import gzip
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet
from bench_what_if import RELEASE, unpack_release

from common import header, row

HERE = Path(__file__).parent
INIT = """
import contextlib, io, sys, time
from runcard.cli import main

with contextlib.redirect_stdout(io.StringIO()):
    try:
        main(["init", *sys.argv[1:]])
    except SystemExit as stop:
        assert not stop.code
from common import peak_gib
print(time.process_time(), peak_gib())
"""
STEPS = {"Dispatch": 60, "Response": 40, "On Scene": 330, "Transport": 1100, "Hospital": 900}
KINDS = {
    "Call Type": ["Medical Incident", "Traffic Collision"],
    "Call Final Disposition": ["Code 2 Transport", "Patient Declined Transport", "No Merit"],
    "City": ["Example City"],
    "Priority": ["1", "2", "3"],
    "ALS Unit": ["true", "false"],
    "Call Type Group": ["Potentially Life-Threatening", "Non Life-threatening"],
    "Unit Type": ["MEDIC", "ENGINE"],
    "Neighborhood": [f"Neighborhood {n}" for n in range(40)],
    **{name: list(map(str, range(1, 11))) for name in ("Battalion", "District", "Alarms", "Ward")},
    "Zipcode of Incident": list(map(str, range(94100, 94130))),
    "Box": list(map(str, range(1000, 3000))),
}


def joined(*parts):
    return pc.binary_join_element_wise(*(pc.cast(part, "string") for part in parts), "")


def wide_month(month, rows):
    """A month of an export with a row for each unit sent, in 30 columns of 400 bytes in all."""
    rng = np.random.default_rng(month)
    call = np.sort(rng.integers(rows * 2 // 3, size=rows))
    start = np.datetime64("2023-01-01", "s") + 30 * 86400 * month
    moment = start + np.sort(rng.integers(30 * 86400, size=rows))[call * 3 // 2]

    def shown(form="%m/%d/%Y %I:%M:%S %p"):
        return pc.strftime(pa.array(moment), form)

    number, unit = 230_000_000 + 10**6 * month + call, joined("M", rng.integers(600, size=rows))
    columns = {"Call Number": number, "Unit ID": unit, "Incident Number": number - 207_000_000}
    columns |= {"Call Date": shown("%m/%d/%Y"), "Received DtTm": shown(), "Entry DtTm": shown()}
    for step, seconds in (STEPS | {"Available": 1200}).items():
        moment = moment + 1 + rng.gamma(3, seconds / 3, rows).astype(int)
        columns[f"{step} DtTm"] = shown()
    columns |= {name: rng.choice(kinds, rows) for name, kinds in KINDS.items()}
    streets = ["".join(rng.choice(list("ABDEILMNORSTU"), 9)) for _ in range(3000)]
    blocks = rng.integers(1, 40, rows)
    columns["Address"] = joined(blocks, "00 Block of ", rng.choice(streets, rows), " ST")
    lat, lon = rng.normal([37.76, -122.44], 0.025, (rows, 2)).round(9)[call].T
    columns["Location"] = joined("(", lat, ", ", lon, ")")
    columns |= {"Watch Date": columns["Call Date"], "RowID": joined(number, "-", unit)}
    return pa.table(columns)


def write_csv(path, months):
    for number, month in enumerate(months):
        month.to_pandas().to_csv(path, mode="a", header=not number, index=False)
    return path


def write_narrow(path, calls):
    rng = np.random.default_rng(0)
    called = pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.integers(10**8, size=calls), "s")
    cleared = called + pd.to_timedelta(rng.integers(600, 6000, calls), "s")
    lon, lat = rng.normal([-122.44, 37.76], 0.05, (calls, 2)).round(5).T
    log = pd.DataFrame({"time": called, "cleared": cleared, "lon": lon, "lat": lat})
    log.to_csv(path, index=False)
    return path


def measure(label, logs, *flags, library=()):
    folder = logs[0].parent
    files = [*logs, "--stations", folder / "stations.csv", "--out", folder / "out", "--force"]
    settings = os.environ | {
        "PYTHONPATH": os.pathsep.join([*library, os.environ.get("PYTHONPATH", ""), str(HERE)])
    }
    printed = subprocess.check_output([sys.executable, "-Pc", INIT, *files, *flags], env=settings)
    seconds, gib = map(float, printed.split())
    size = sum(log.stat().st_size for log in logs)
    row(label, f"{size / 1e6:,.0f} MB", f"{seconds:.1f} s", f"{gib * 2**30 / 1e9:.2f} GB")


def main():
    header("Log", "Files", "Processor time", "Peak memory")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "stations.csv").write_text("station,lon,lat\nA,-122.4,37.7\nB,-122.45,37.8\n")
        narrow = [write_narrow(folder / "narrow.csv", 1_000_000)]
        unpack_release(folder)
        measure(f"A million rows of 4 columns, in {RELEASE}", narrow, library=[name])
        measure("A million rows of 4 columns", narrow)
        months = [wide_month(month, 125_000) for month in range(12)]
        year = write_csv(folder / "year.csv", months)
        measure("1.5 million rows of 30 columns", [year])
        measure("The same, with half the rows kept", [year], "--where", "Unit Type=MEDIC")
        with year.open("rb") as plain, gzip.open(folder / "year.gz", "wb", 1) as packed:
            shutil.copyfileobj(plain, packed)
        measure("The same, gzipped", [folder / "year.gz"])
        pyarrow.parquet.write_table(pa.concat_tables(months), folder / "year.parquet")
        measure("The same, as Parquet", [folder / "year.parquet"])
        files = [write_csv(folder / f"{n}.csv", [wide_month(n, 210_000)]) for n in range(12)]
        measure("2.5 million rows in twelve files", files)
