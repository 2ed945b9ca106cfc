"""A table, as people and their programs save it."""

import csv
import io

import openpyxl


def text(rows, delimiter=",", number=str, **options):
    saved = io.StringIO()
    cells = ([c if isinstance(c, str) else number(c) for c in row] for row in rows)
    csv.writer(saved, delimiter=delimiter, **options).writerows(cells)
    return saved.getvalue()


def workbook(**sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


def european(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,")) + ",0" * isinstance(number, int)


def titled(rows):
    return [
        ["Exported from dispatch"],
        ["Date", "1 March"][: len(rows[0]) // 2],
        [],
        *rows[:2],
        [],
        *rows[2:],
    ]


def indexed(rows, first):
    return [["", *rows[0]], *([str(n), *row] for n, row in enumerate(rows[1:], first))]


def as_r(rows, delimiter):
    header, *body = indexed(rows, 1)
    return text([header[1:], *body], delimiter, lambda n: n, quoting=csv.QUOTE_NONNUMERIC).encode()


FORMS = {
    "plain": lambda rows: text(rows).encode(),
    "tabs": lambda rows: text(rows, "\t").encode(),
    "byte-order mark": lambda rows: text(rows).encode("utf-8-sig"),
    "UTF-16": lambda rows: text(rows, "\t").encode("utf-16"),
    "decimal commas": lambda rows: text(rows, ";", european).encode(),
    "thousands": lambda rows: text(rows, ",", lambda n: f"{n:,.6f}").encode(),
    "title and blank rows": lambda rows: text(titled(rows)).encode(),
    "spaces and capitals": lambda rows: text(
        [[f" {c.upper()} " for c in rows[0]], *([f" {c} " for c in row] for row in rows[1:])]
    ).encode(),
    "pandas index": lambda rows: text(indexed(rows, 0)).encode(),
    "R write.table": lambda rows: as_r(rows, "\t"),
    "xlsx": lambda rows: workbook(Sheet1=rows),
    "xlsx with a title": lambda rows: workbook(Sheet1=titled(rows)),
}
