"""The quickest drives through a network, between places that are near it."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from runcard.models.data.geography import KM_A_DEGREE
from runcard.models.runtime.array_types import Flags, Floats, Ints
from runcard.models.runtime.progress import Clock
from runcard.reading.roads.network import Network

OFF_ROAD_KMH = 20.0

_EARTH_KM = KM_A_DEGREE * 180 / np.pi
_LONGEST_ARC_KM = 0.1  # Longer ones are divided, so that a place joins the road where it is.
_ON_MOTORWAY_KM = 0.02  # A place any further from a motorway cannot get on to it there.
_MOST_DISTANCES = 20_000_000  # Held at once.


class Graph(NamedTuple):
    """The largest part of a network in which every node can reach every other."""

    nodes: Floats  # (nodes, 3): kilometres from the centre of the Earth.
    minutes: Any  # Sparse, from row to column.
    is_street: Flags  # Whether a node is on some road that is not a motorway.
    share_left_out: float  # Of the length of road.


def _in_space(lonlat: Floats) -> Floats:
    """Turn degrees into 3-D points in km, between which short distances are true anywhere."""
    lon, lat = np.radians(lonlat).T
    flat = np.cos(lat)
    return _EARTH_KM * np.column_stack([flat * np.cos(lon), flat * np.sin(lon), np.sin(lat)])


def graph_of(network: Network) -> Graph:
    """Build the graph of the roads, joining lines that share a point to about a centimetre."""
    whole = np.round(network.points * 1e7).astype(np.int64)
    keys = whole[:, 0] % 3_600_000_000 * 2_000_000_000 + whole[:, 1]
    _, first, node = np.unique(keys, return_index=True, return_inverse=True)
    arcs = np.flatnonzero((network.line_of[:-1] == network.line_of[1:]) & (node[:-1] != node[1:]))
    nodes, tails, heads, arc = _divided(
        _in_space(network.points[first]), node[arcs], node[arcs + 1]
    )
    line = network.line_of[arcs[arc]]
    km = np.linalg.norm(nodes[heads] - nodes[tails], axis=1)
    along, against = network.direction[line] >= 0, network.direction[line] <= 0
    minutes = 60 * km / network.kmh[line]
    matrix = _fastest(
        np.concatenate([tails[along], heads[against]]),
        np.concatenate([heads[along], tails[against]]),
        np.concatenate([minutes[along], minutes[against]]),
        len(nodes),
    )
    part = csgraph.connected_components(matrix, connection="strong")[1]
    kept = part == np.bincount(part).argmax()
    is_street, streets = np.zeros(len(nodes), bool), ~network.is_motorway[line]
    is_street[tails[streets]] = is_street[heads[streets]] = True
    left_out = km[~(kept[tails] & kept[heads])].sum() / (km.sum() or 1)
    return Graph(nodes[kept], matrix[kept][:, kept], is_street[kept], float(left_out))


def _divided(nodes: Floats, tails: Ints, heads: Ints) -> tuple[Floats, Ints, Ints, Ints]:
    """The nodes, with new ones along each long arc; and each piece's tail, head and arc."""
    km = np.linalg.norm(nodes[heads] - nodes[tails], axis=1)
    pieces = np.clip(np.ceil(km / _LONGEST_ARC_KM), 1, 200).astype(np.int64)
    arc = np.repeat(np.arange(len(km)), pieces)
    step = np.arange(len(arc)) - (np.cumsum(pieces) - pieces)[arc]
    is_new = step > 0
    start, end = nodes[tails[arc[is_new]]], nodes[heads[arc[is_new]]]
    new = start + (end - start) * (step / pieces[arc])[is_new, None]
    starts = np.where(is_new, len(nodes) + np.cumsum(is_new) - 1, tails[arc])
    ends = np.where(step == pieces[arc] - 1, heads[arc], np.roll(starts, -1))
    return np.concatenate([nodes, new]), starts, ends, arc


def _fastest(tails: Ints, heads: Ints, minutes: Floats, size: int) -> Any:
    """Build a sparse matrix that keeps the fastest of parallel arcs, where SciPy would add them."""
    order = np.argsort(minutes, kind="stable")
    kept = order[np.unique((tails * size + heads)[order], return_index=True)[1]]
    ends = (tails[kept].astype(np.int32), heads[kept].astype(np.int32))
    return sparse.csr_array((minutes[kept], ends), (size, size))


def snapped(graph: Graph, lonlat: Floats) -> tuple[Ints, Floats]:
    """The node at which each place joins the roads, and how many kilometres off that is."""
    points = _in_space(lonlat)
    km, node = KDTree(graph.nodes).query(points)
    is_beside = ~graph.is_street[node] & (km > np.hypot(_ON_MOTORWAY_KM, _LONGEST_ARC_KM / 2))
    if is_beside.any() and graph.is_street.any():
        km[is_beside], street = KDTree(graph.nodes[graph.is_street]).query(points[is_beside])
        node[is_beside] = np.flatnonzero(graph.is_street)[street]
    return node, km


def drive_minutes(graph: Graph, starts: Ints, ends: Ints, clock: Clock) -> Floats:
    """Return the quickest minutes from node to node, as (ends, starts)."""
    matrix, node = _junctions_only(graph.minutes, np.concatenate([starts, ends]))
    starts, ends = np.split(node, [len(starts)])
    if len(ends) < len(starts):  # Searching backwards from the ends is then quicker.
        return _searched(matrix.T.tocsr(), ends, starts, clock).T
    return _searched(matrix, starts, ends, clock)


def _searched(matrix: Any, starts: Ints, ends: Ints, clock: Clock) -> Floats:
    minutes = np.empty((len(ends), len(starts)))
    batch = int(np.clip(_MOST_DISTANCES // matrix.shape[0], 1, 16))
    for first in range(0, len(starts), batch):
        clock.report(f"Finding drives: {first:,} of {len(starts):,} places")
        found = csgraph.dijkstra(matrix, indices=starts[first : first + batch])
        minutes[:, first : first + batch] = found[:, ends].T
    return minutes


def _junctions_only(matrix: Any, kept: Ints) -> tuple[Any, Ints]:
    """A smaller graph with the same times between the `kept` nodes, and their numbers in it.

    Most nodes only lie along a road. Each round takes out some that are not next to each other,
    and joins their neighbours.
    """
    rng = np.random.default_rng(0)
    while True:
        both_ways, size = (matrix + matrix.T).tocsr(), matrix.shape[0]
        is_plain = np.isin(np.diff(both_ways.indptr), (1, 2))
        is_plain[kept] = False
        if is_plain.mean() < 0.1:
            return matrix, kept
        plain, turn = np.flatnonzero(is_plain), rng.random(size) + is_plain
        sides = both_ways.indices[[both_ways.indptr[plain], both_ways.indptr[plain + 1] - 1]]
        goes = (turn[plain] > turn[sides]).all(axis=0)
        via, tails, heads = (
            np.tile(plain[goes], 2),
            sides[:, goes].ravel(),
            sides[::-1, goes].ravel(),
        )
        first, second = matrix[tails, via], matrix[via, heads]
        joins = (first > 0) & (second > 0) & (tails != heads)
        stays, arcs = ~np.isin(np.arange(size), via), matrix.tocoo()
        number, old = np.cumsum(stays) - 1, stays[arcs.row] & stays[arcs.col]
        matrix = _fastest(
            number[np.append(arcs.row[old], tails[joins])],
            number[np.append(arcs.col[old], heads[joins])],
            np.append(arcs.data[old], (first + second)[joins]),
            int(stays.sum()),
        )
        kept = number[kept]
