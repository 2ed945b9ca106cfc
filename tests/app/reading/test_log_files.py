"""A log as it arrives: packed, in several files, in other formats, and too long to hold whole."""

import bz2
import csv
import gzip
import io
import json
import lzma
import random
import struct
import zipfile
from datetime import datetime, timedelta

import pyarrow as pa
import pyarrow.parquet
import pytest

import runcard
from runcard.reading.formats.table_file import read_table

import forms
from logs import TRAVEL, at, half_hourly

HEADER, *CALLS = half_hourly(12)
LOG = forms.text([HEADER, *CALLS]).encode()


@pytest.fixture
def draft(tmp_path):
    """Run init on files, each given as bytes or as rows."""

    def run(*logs, **options):
        paths = [tmp_path / f"log{n}" for n in range(len(logs))]
        for path, log in zip(paths, logs, strict=True):
            path.write_bytes(log if isinstance(log, bytes) else forms.text(log).encode())
        (tmp_path / "travel").write_text(forms.text(TRAVEL))
        return runcard.init(paths, travel=tmp_path / "travel", **options)

    return run


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr("runcard.reading.formats.source._BLOCK_BYTES", 257)
    monkeypatch.setattr("runcard.reading.formats.long_delimited._FIRST_ROWS", 3)


def load(found):
    return found.problem.calls_per_hour, found.problem.service_minutes[0]


def said(found):
    return " ".join(found.notes)


def left_out(found, folder):
    found.save(folder / "out")
    return list(csv.reader((folder / "out" / "left_out.csv").read_text().splitlines()))[1:]


def zipped(files):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content if isinstance(content, bytes) else forms.text(content))
    return saved.getvalue()


def parquet(**columns):
    saved = io.BytesIO()
    pyarrow.parquet.write_table(pa.table(columns), saved)
    return saved.getvalue()


def typed(calls):
    return [[*map(datetime.fromisoformat, call[:3]), call[3]] for call in calls]


RECORDS = [dict(zip(HEADER, call, strict=True)) for call in CALLS]
GEOJSON = json.dumps({"features": [{"properties": one, "geometry": None} for one in RECORDS]})
MAY, JUNE = [HEADER, *CALLS[:5]], [row[::-1] for row in (HEADER, *CALLS[5:])]
PACKED = {
    "gzip": gzip.compress(LOG),
    "bzip2": bz2.compress(LOG),
    "xz": lzma.compress(LOG),
    "zip": zipped({"a/": b"", "a/c.csv": LOG, "__MACOSX/a/._c.csv": b"\0\5", ".DS_Store": b"\0"}),
    "months in a zip": zipped({"may.csv": MAY, "june.csv": JUNE}),
    "gzip in a zip": zipped({"calls.csv.gz": gzip.compress(LOG)}),
    "workbook in a zip": zipped({"calls.xlsx": forms.workbook(log=[HEADER, *typed(CALLS)])}),
    "GeoJSON in a zip": zipped({"calls.geojson": GEOJSON.encode()}),
    "gzipped GeoJSON": gzip.compress(GEOJSON.encode()),
    "JSON records": json.dumps(RECORDS).encode(),
    "Parquet": parquet(**dict(zip(HEADER, zip(*typed(CALLS), strict=True), strict=True))),
}


@pytest.mark.parametrize("form", PACKED)
def test_a_log_reads_the_same_however_it_is_packed(draft, form):
    found = draft(PACKED[form])
    assert load(found) == (2, 40)
    assert found.problem.call_share * 12 == pytest.approx([8, 4, 0])


def test_paperwork_in_a_zip_is_passed_over_and_named(draft):
    found = draft(zipped({"README.txt": b"Calls, by day", "calls.csv": LOG, "fields.pdf": b"%PDF"}))
    assert load(found) == (2, 40)
    assert '"README.txt", "fields.pdf"' in said(found)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped({"calls.csv": LOG, "travel.csv": TRAVEL}), "not parts of one table"),
        (zipped({"a.csv": LOG, "a.json": PACKED["JSON records"]}), "not parts of one table"),
        (zipped({"readme.txt": b"None"}), "no table in this zip"),
        (PACKED["zip"][:-30], "cut short"),
        (PACKED["gzip"][:-30], "cut short"),
        (PACKED["Parquet"][:-30], "Parquet file cannot be read"),
        (b"\xef\xbb\xbf<html><body><table><tr><td>time</td></tr></table>", "web page"),
        (b'<?xml version="1.0"?>\n<Workbook></Workbook>', "XML"),
        (b"7z\xbc\xaf\x27\x1c\0\4", "7-Zip"),
        (b"%PDF-1.7\n", "PDF"),
        (b"[[1, 2]]", "not a list of records"),
        (b"", "empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_its_cause(draft, content, cause):
    with pytest.raises(runcard.InputError, match=cause):
        draft(content)


def test_parquet_keeps_ids_offsets_durations_and_points(tmp_path):
    columns = {
        "id": [24000000017.0, None],
        "zone": pa.array(["007", None]).dictionary_encode(),
        "time": pa.array([0, None], pa.timestamp("s", "+02:00")),
        "busy": [timedelta(minutes=40), None],
        "lon": [2.125, None],
        "at": [struct.pack("<BIdd", 1, 1, 2.5, 48), None],
    }
    (tmp_path / "log").write_bytes(parquet(**columns))
    first, second = zip(*read_table(tmp_path / "log").columns, strict=True)
    assert first[:2] + first[3:5] == ("24000000017", "007", "0:40:00", "2.125")
    assert datetime.fromisoformat(first[2]).isoformat() == "1970-01-01T02:00:00+02:00"
    assert (first[5], set(second)) == ("POINT (2.50000000 48.00000000)", {""})


@pytest.mark.parametrize("seed", range(12))
def test_a_log_read_in_blocks_has_the_cells_and_lines_that_were_written(
    tmp_path, small_blocks, seed
):
    rng, delimiter = random.Random(seed), ",;\t"[seed % 3]
    odd = {'"a\nb"': "a\nb", f' "a{delimiter}b"': f"a{delimiter}b", '"a""b"': 'a"b', "'=1": "=1"}
    odd |= {"5'10\"": "5'10\"", " é\u00a0": "é", '"\n\nx"': "x"}
    text, rows, lines = f"Calls\n\ntime{delimiter}zone{delimiter}note{delimiter}\n", [], []
    for number in range(300):
        cells = [str(number), "007", rng.choice(list(odd)) if rng.random() < 0.08 else "x"]
        cells = cells[:2] if rng.random() < 0.02 else [*cells, ""]
        lines.append(text.count("\n") + 1)
        rows.append((*(odd.get(cell, cell) for cell in cells), "")[:3])
        text += (
            delimiter.join(cells)
            + rng.choices(["\n", "\n\n", f"\n{delimiter * 3}\n"], [50, 1, 1])[0]
        )
    encoding = ("utf-8", "utf-8-sig", "cp1252", "utf-16")[seed % 4]
    (tmp_path / "log").write_bytes(text.rstrip().replace("\n", "\r\n").encode(encoding))
    table = read_table(tmp_path / "log", role="calls")
    assert table.header == ["time", "zone", "note"]
    assert (list(zip(*table.columns, strict=True)), list(table.lines)) == (rows, lines)


def test_a_fault_far_into_a_log_has_its_line(draft, small_blocks):
    rows = half_hourly(90)
    with pytest.raises(runcard.InputError, match="line 81: there are 5 cells"):
        draft([*rows[:80], [*rows[80], "x"], *rows[81:]])
    rows[3][3], rows[70][3] = "éé", "?"
    with pytest.raises(runcard.InputError, match="line 71: the text is not UTF-8"):
        draft(forms.text(rows).encode().replace(b"?", b"\xff"))


def test_rows_that_where_drops_while_reading_are_listed_by_file_and_line(
    draft, small_blocks, tmp_path
):
    header, *calls = half_hourly(40)
    rows = [[*row, kind] for call in calls for row, kind in ((call, "EMS"), (call, "Fire"))]
    found = draft(
        *([[*header, "Kind"], *part] for part in (rows[:30], rows[30:])), where="Kind=EMS"
    )
    assert load(found) == (2, 40)
    assert [row[:2] for row in left_out(found, tmp_path)] == [
        [str(tmp_path / name), str(line)]
        for name, count in (("log0", 30), ("log1", 50))
        for line in range(3, count + 2, 2)
    ]
    with pytest.raises(runcard.InputError, match='log1 has no column "Kind"'):
        draft([[*header, "Kind"], *rows], [header, *calls], where="Kind=EMS")


def test_a_long_log_loses_only_its_free_text(draft, monkeypatch):
    rng = random.Random(0)
    header, *calls = half_hourly(2400)

    def word():
        return "".join(rng.choices("abcdefgh", k=6))

    more = ["Remarks", "Place", "Key", "Entered", "Street"]
    rows = [
        [
            *call,
            f"{word()} {word()}",
            f"{word()} St (48.{n:04}, 2.35)",
            word(),
            f"Call no {n}",
            f"{word()} Rd",
        ]
        for n, call in enumerate(calls)
    ]
    assert "free text" not in said(draft([header + more, *rows], where="Street=*Rd"))
    monkeypatch.setattr("runcard.reading.call_logs.gathering._LONG_LOG_ROWS", 1000)
    found = draft([header + more, *rows], where="Street=*Rd")
    assert load(found) == (2, 40)
    assert 'the free text in "Remarks" of' in said(found)


@pytest.mark.parametrize(
    ("limit", "most", "things"),
    [
        ("formats.text.MOST_LOG_BYTES", 2000, "bytes"),
        ("call_logs.gathering.MOST_LOG_ROWS", 50, "rows"),
        ("call_logs.gathering.MOST_KEPT_BYTES", 2000, "bytes of cells kept"),
    ],
)
def test_a_limit_stops_the_reading_before_the_end(
    draft, small_blocks, monkeypatch, limit, most, things
):
    monkeypatch.setattr(f"runcard.reading.{limit}", most)
    log = gzip.compress(
        forms.text([*half_hourly(100), ["too", "many", "cells", "in", "it"]]).encode()
    )
    with pytest.raises(runcard.InputError, match=f"{things} is past the limit of {most:,}"):
        draft(log)


def test_files_that_overlap_count_once_but_twins_within_a_file_count_twice(draft, tmp_path):
    header, *calls = half_hourly(13)
    calls.insert(6, calls[5])
    may, june = (
        [["n", *header], *forms.indexed([header, *part], 1)[1:]] for part in (calls[:9], calls[4:])
    )
    found = draft(may, june)
    assert found.problem.calls_per_hour == draft([header, *calls]).problem.calls_per_hour > 2
    assert "5 rows repeated" in said(found)
    assert [row[1] for row in left_out(found, tmp_path)] == ["2", "3", "4", "5", "6"]


def test_with_dates_alone_only_whole_days_are_taken_for_an_overlap(draft):
    def log(days, zones):
        return [["date", "zone"], *([at(1440 * d, "%F"), z] for d in days for z in zones * 12)]

    north, south = log(range(10), ["01", "02"]), log(range(10), ["02", "03"])
    assert draft(north, south).problem.calls_per_hour == 2
    assert draft(north, log(range(7, 20), ["01", "02"])).problem.calls_per_hour == 1


@pytest.mark.parametrize(
    ("headings", "form"),
    [
        ("Day,Month,Year,Time of Call", "%d,%B,%Y,%H:%M"),
        ("call_yr,call_month,call_day,call_hour,call_minute", "%y,%m,%d,%H,%M"),
        ("Date,Hour of Day,Minute,Second", "%F,%H,%M,%S"),
    ],
)
def test_a_date_or_time_in_several_columns_is_put_together(draft, headings, form):
    rows = [[*at(30 * n, form).split(","), "01"] for n in range(200)]
    found = draft([[*headings.split(","), "zone"], *rows])
    assert (found.problem.calls_per_hour, "put together" in said(found)) == (2, True)


def test_days_and_months_that_excel_swapped_are_swapped_back_and_said(draft):
    """The export has 4 to 16 March with the day first, and Excel was set for America."""

    def log(cell):
        rows = [
            [cell(moment) for moment in call[:3]] + call[3:] for call in typed(half_hourly(600)[1:])
        ]
        return forms.workbook(log=[HEADER, *rows])

    def opened(moment, swaps=True):
        swapped = moment.replace(month=moment.day, day=3) if moment.day <= 12 and swaps else moment
        return swapped if moment.day <= 12 else f"{moment:%d/%m/%Y %H:%M}"

    found = draft(log(opened))
    assert (load(found), "Excel swapped the day and the month" in said(found)) == ((2, 40), True)
    found = draft(log(lambda moment: opened(moment, swaps=False)))
    assert (load(found), "Excel" in said(found)) == ((2, 40), False)
