"""KML, cut down to its places and their attributes, so that it links to nothing."""

from contextlib import suppress
from xml.parsers import expat
from xml.sax.saxutils import escape, quoteattr

_ELEMENTS = {
    *("Document", "Folder", "Placemark", "name", "description"),
    *("Schema", "SimpleField", "displayName", "ExtendedData", "Data", "value"),
    *("SchemaData", "SimpleData", "TimeStamp", "when", "TimeSpan", "begin", "end"),
    *("Point", "LineString", "LinearRing", "Polygon", "MultiGeometry", "coordinates"),
    *("outerBoundaryIs", "innerBoundaryIs"),
}
_ATTRIBUTES = ("id", "name", "type", "schemaUrl")
# GDAL tells a format by the first few thousand bytes, so none of those come from the user's file.
_OPENING = '<kml xmlns="http://www.opengis.net/kml/2.2">' + " " * 20_000


def xml_root(data: bytes) -> str | None:
    """Name the outermost element of XML, without any prefix. Return None for any other file."""
    parser, names = expat.ParserCreate(), []
    parser.StartElementHandler = lambda name, _: names.append(name)
    with suppress(expat.ExpatError, ValueError, LookupError):
        parser.Parse(data[:16_000].lstrip())
    return names[0].rpartition(":")[2] if names else None


def plain_kml(data: bytes) -> bytes:
    """Write KML again with only the elements that hold data. Styles and links are left out."""
    parser, parts = expat.ParserCreate(), [_OPENING]
    are_kept: list[bool] = []  # For each element that is open.

    def start(name: str, attributes: dict[str, str]) -> None:
        name = name.rpartition(":")[2]
        are_kept.append(not are_kept or (are_kept[-1] and name in _ELEMENTS))
        if are_kept[-1] and len(are_kept) > 1:
            kept = (f" {k}={quoteattr(attributes[k])}" for k in _ATTRIBUTES if k in attributes)
            parts.append(f"<{name}{''.join(kept)}>")

    def end(name: str) -> None:
        if are_kept.pop():
            parts.append(f"</{name.rpartition(':')[2]}>")

    def text(characters: str) -> None:
        if are_kept[-1]:
            parts.append(escape(characters))

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = text
    parser.Parse(data.lstrip(), True)
    return "".join(parts).encode()
