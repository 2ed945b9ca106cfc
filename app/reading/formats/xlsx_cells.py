"""What Calamine does not tell of an xlsx sheet: formulas, errors, and numbers shown as ids."""

import re
import zipfile
from collections.abc import Iterator
from functools import reduce
from xml.etree import ElementTree

_CELL = rb'<c r="([A-Z]+)(\d+)"'
# A formula with no value saved beside it. One that gives empty text is marked t="str".
_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)
_FORMULA = re.compile(rb'<c r="(\w+)"[^>]*><f[^<]*(?:</f>)?<v>([^<]*)</v>')
_VALUE = rb"[^>]*>(?:<f[^<]*(?:</f>)?)?<v>([^<]+)</v>"
_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>/]*>')


class XlsxCells:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        targets = {
            link.get("Id"): link.attrib["Target"]
            for link in self._found("_rels/workbook.xml.rels", "Relationship")
        }
        self._parts = {
            sheet.get("name"): targets.get(link, "").removeprefix("/").removeprefix("xl/")
            for sheet in self._found("workbook.xml", "sheet")
            for key, link in sheet.items()
            if key.endswith("}id")
        }

    def _read(self, part: str) -> bytes:
        return self._archive.read(f"xl/{part}")

    def _found(self, part: str, *tags: str) -> list[ElementTree.Element]:
        if f"xl/{part}" not in self._archive.namelist():
            return []
        path = "./" + "".join(f"/{{*}}{tag}" for tag in tags)
        return ElementTree.fromstring(self._read(part)).findall(path)

    def extent(self, title: str) -> int:
        """Count the cells from A1 to the furthest row and column that are filled."""
        rows, columns = 0, {b"A"}
        for cell in _FILLED.finditer(self._read(self._parts[title])):
            columns.add(cell[1])
            rows = max(rows, int(cell[2]))
        return rows * max(map(_column_number, columns))

    def uncalculated(self, title: str) -> str | None:
        """Find a formula cell that a script saved with no value, or with 0 to be recalculated."""
        if b"<f" not in (xml := self._read(self._parts[title])):
            return None
        if empty := _UNCALCULATED.search(xml):
            return empty[1].decode()
        asks_for_it = re.search(rb'fullCalcOnLoad="(1|true)"', self._read("workbook.xml"))
        formulas = _FORMULA.findall(xml) if asks_for_it else []
        all_zero = formulas and all(value == b"0" for _, value in formulas)
        return formulas[0][0].decode() if all_zero else None

    def shown(self, title: str) -> dict[tuple[int, int], str]:
        """The text of each error, such as #REF!, and of each number with leading zeros."""
        xml = self._read(self._parts[title])
        texts = dict(_values(xml, b't="e"'))
        for style, form in self._padded_styles():
            decimals = len(form.partition(".")[2])
            for cell, value in _values(xml, b's="%d"' % style, rb'(?![^>]* t="[^n])'):
                if float(text := f"{float(value):0{len(form)}.{decimals}f}") == float(value):
                    texts[cell] = text
        return texts

    def _padded_styles(self) -> Iterator[tuple[int, str]]:
        forms = {
            form.get("numFmtId"): form.get("formatCode", "")
            for form in self._found("styles.xml", "numFmts", "numFmt")
        }
        for number, style in enumerate(self._found("styles.xml", "cellXfs", "xf")):
            if re.fullmatch(r"0{2,}(\.0+)?", form := forms.get(style.get("numFmtId"), "")):
                yield number, form


def _values(xml: bytes, having: bytes, only: bytes = b"") -> Iterator[tuple[tuple[int, int], str]]:
    """Give the row, column and saved value of each cell that has an attribute."""
    if having in xml:
        for column, row, value in re.findall(_CELL + only + rb"[^>]* " + having + _VALUE, xml):
            yield (int(row) - 1, _column_number(column) - 1), value.decode()


def _column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - ord("A") + 1, letters, 0)
