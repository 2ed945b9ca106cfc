"""An OpenStreetMap extract as a network, from PBF, XML or Overpass's JSON."""

from array import array
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any
from xml.parsers import expat

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.reading.formats.map_file import for_gdal
from runcard.reading.maps.gis import gis
from runcard.reading.roads.network import OSM_CREDIT, Network, Way, network_of
from runcard.reading.roads.osm_tags import NODE_TAGS, WAY_TAGS, blocks, way_of

# This takes the place of GDAL's own choice of tags, and of any that the environment names.
_GDAL_SETTINGS = f"""[general]
attribute_name_laundering=no
closed_ways_are_polygons=building
[points]
attributes={",".join(NODE_TAGS)}
other_tags=no
[lines]
attributes={",".join(WAY_TAGS)}
other_tags=no
"""


def pbf_network(path: Path, data: bytes) -> Network:
    pyogrio, shapely = (gis(name, f"{path}: reading roads") for name in ("pyogrio", "shapely"))
    with for_gdal(path, data, (".pbf",)) as (copy,):
        (settings := copy.with_suffix(".ini")).write_text(_GDAL_SETTINGS)

        def read(layer: str, where: str, meaning: Any) -> tuple[Any, list[Any]]:
            """Give the shapes whose tags have a meaning, and those meanings."""
            options = {"layer": layer, "where": where, "CONFIG_FILE": str(settings)}
            try:
                about, _, shapes, fields = pyogrio.raw.read(copy, **options)
            except RuntimeError:  # GDAL's quick index needs nodes in order, and editors mix them.
                about, _, shapes, fields = pyogrio.raw.read(
                    copy, **options, USE_CUSTOM_INDEXING="NO"
                )
            keys = about["fields"]
            of_row = cache(lambda row: meaning({k: v for k, v in zip(keys, row, strict=True) if v}))
            meanings = list(map(of_row, zip(*fields, strict=True)))
            kept = np.array(list(map(bool, meanings)), bool)
            return shapely.from_wkb(shapes[kept]), list(filter(None, meanings))

        lines, ways = read("lines", "highway IS NOT NULL OR route = 'ferry'", way_of)
        barriers, _ = read("points", "barrier IS NOT NULL", blocks)
    points, line_of = shapely.get_coordinates(lines, return_index=True)
    return network_of(points, line_of, ways, shapely.get_coordinates(barriers), OSM_CREDIT)


class _Extract:
    """Gathers nodes and ways, which may come in any order, and then joins them."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.node_ids, self.lonlat, self.barrier_ids = array("q"), array("d"), array("q")
        self.refs, self.sizes = array("q"), array("q")
        self.ways: list[Way] = []

    def add_node(self, number: Any, position: Mapping[str, Any]) -> None:
        self.node_ids.append(int(number))
        self.lonlat.extend((float(position["lon"]), float(position["lat"])))

    def add_tagged(self, number: Any, refs: list[Any] | None, tags: Mapping[str, str]) -> None:
        """Take a way with its nodes' `refs`, or else a node."""
        if refs is None:
            self.barrier_ids.extend([int(number)] if blocks(tags) else [])
        elif way := way_of(tags):
            self.ways.append(way)
            self.refs.extend(map(int, refs))
            self.sizes.append(len(refs))

    def check_remark(self, remark: str) -> None:
        if "error" in remark:
            raise InputError(
                f'{self.path}: Overpass stopped early, and said "{remark.strip()[:200]}". Download '
                "a smaller area."
            )

    def network(self) -> Network:
        ids, first = np.unique(self.node_ids, return_index=True)
        lonlat, refs = np.reshape(self.lonlat, (-1, 2))[first], np.asarray(self.refs)
        is_known = np.isin(refs, ids)
        if len(refs) and not is_known.any():
            raise InputError(
                f"{self.path}: its ways have no nodes, so they have no positions. In Overpass, "
                'end the query with "(._;>;); out;".'
            )
        # A way is broken where it leaves the extract, lest it take a short cut to where it returns.
        way_of_ref = np.repeat(np.arange(len(self.ways)), self.sizes)
        starts = ((np.diff(way_of_ref, prepend=-1) > 0) | ~np.roll(is_known, 1))[is_known]
        ways = [self.ways[way] for way in way_of_ref[is_known][starts]]
        points = lonlat[np.searchsorted(ids, refs[is_known])]
        barriers = lonlat[np.isin(ids, self.barrier_ids)]
        return network_of(points, np.cumsum(starts) - 1, ways, barriers, OSM_CREDIT)


def xml_network(path: Path, chunks: Iterable[bytes]) -> Network:
    """Read XML as it comes. GDAL cannot read what JOSM and Overpass save: they do not sort it."""
    extract, parser = _Extract(path), expat.ParserCreate()
    number: str | None = None  # Of the node or way that is open, unless it has been deleted.
    refs: list[str] | None = None
    tags: dict[str, str] = {}
    remark: list[str] = []

    def finish() -> None:
        if tags and number is not None:
            extract.add_tagged(number, refs, tags)

    def start(name: str, given: dict[str, str]) -> None:
        nonlocal number, refs, tags
        if name == "nd":
            if refs is not None:
                refs.append(given["ref"])
                if "lat" in given:  # Overpass's "out geom" puts positions here.
                    extract.add_node(given["ref"], given)
        elif name == "tag":
            tags[given["k"]] = given["v"]
        elif name in ("node", "way", "relation", "area", "remark"):
            finish()
            is_gone = given.get("action") == "delete" or given.get("visible") == "false"
            number = given["id"] if name in ("node", "way") and not is_gone else None
            refs, tags = [] if name == "way" else None, {}
            if name == "node" and not is_gone:
                extract.add_node(number, given)
            elif name == "remark":
                parser.CharacterDataHandler = remark.append

    parser.StartElementHandler = start
    try:
        for chunk in chunks:
            parser.Parse(chunk)
        parser.Parse(b"", True)
        finish()
    except InputError:
        raise
    except (expat.ExpatError, KeyError, ValueError, OverflowError):
        raise InputError(
            f"{path}, line {parser.CurrentLineNumber}: this extract is damaged or cut short. "
            "Download it again."
        ) from None
    extract.check_remark("".join(remark))
    return extract.network()


def overpass_network(path: Path, document: Mapping[str, Any]) -> Network:
    extract = _Extract(path)
    extract.check_remark(str(document.get("remark")))
    try:
        for element in document["elements"]:
            refs = element["nodes"] if element["type"] == "way" else None
            if element["type"] == "node":
                extract.add_node(element["id"], element)
            elif refs is None:
                continue
            for ref, position in zip(refs or (), element.get("geometry", ()), strict=False):
                if position:
                    extract.add_node(ref, position)
            extract.add_tagged(element["id"], refs, element.get("tags", {}))
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
        raise InputError(
            f"{path}: these elements are not OpenStreetMap's nodes and ways. Download them again."
        ) from None
    return extract.network()
