"""Noticing rows that are not an ambulance service's: fires in a log, or offices among stations."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator

from runcard.models.checks.ids import as_text
from runcard.models.data.notes import Note
from runcard.reading.call_logs.notes import ClosedStations, MixedKinds
from runcard.reading.call_logs.where import clause_text
from runcard.reading.tables.headings import words_of
from runcard.reading.tables.table import Table
from runcard.reading.tables.value_kinds import are_dates, are_filled, sample_of


def any_of(words: str) -> Callable[[str], bool]:
    """Make a test for whether text has any of these words. A final * matches any ending."""
    pattern = re.compile("|".join(rf"\b{word}\b".replace("*", r"\w*") for word in words.split()))
    return lambda text: bool(pattern.search(" ".join(words_of(text))))


_names_a_kind = any_of(
    "type kind nature category class problem service agency discipline title use description group"
)
_names_a_unit = any_of("unit vehicle apparatus resource")
_is_medical = any_of("ems medic* med ambul* als bls paramedic* aid")
_is_ambulance = any_of("ems medic* ambul* amb als bls paramedic* private aid")
_is_other_unit = any_of(
    "engine truck ladder chief pumper tanker tender quint brush police patrol fire"
)
_is_other_call = any_of(
    "fire* alarm* smoke hazmat hazard* leak spill odor odour stalled disabled obstruction "
    "elevator wires police theft burglary parking noise"
)
_is_station = any_of("station* post* base* depot* ems ambul*")
_is_other_place = any_of(
    "office* admin* headquarters hq training academy warehouse storage maintenance shop garage "
    "hospital* clinic* school* library police park* pool* museum"
)
_names_an_end = any_of("clos* decommission* retired end ended until valid.to inactive")
_names_a_state = any_of("status state active open operational in.service in.use")
_is_closed = any_of(
    "closed inactive decommission* former* retired demolished disused out.of.service"
)
_MOST_KINDS = 2000
_WORTH_SAYING = 0.01


def kind_columns(table: Table) -> list[int]:
    """Find the columns that sort the rows into a few kinds, such as a type of call."""
    return [
        column
        for column, heading in enumerate(table.header)
        if _names_a_kind(heading)
        and are_filled(sample := sample_of(table.columns[column]))
        and (len(set(sample)) <= max(len(sample) / 2, 10))
    ]


def mixed_calls(table: Table, chosen: Collection[int]) -> Iterator[Note]:
    """Warn if the log has other services' calls. Unit types decide, as ambulances go to fires."""
    columns = {at: counts_of(table, at) for at in kind_columns(table)}
    for column, counts in columns.items():
        is_units = _names_a_unit(table.header[column])
        ambulances = [kind for kind in counts if is_units and _is_ambulance(kind)]
        others = [
            kind for kind in counts if is_units and _is_other_unit(kind) and kind not in ambulances
        ]
        if ambulances or others:
            if others and len(others) < len(counts) and column not in chosen:
                yield _mixed(table, column, counts, ambulances or others, keeps=bool(ambulances))
            return
    for column, counts in columns.items():
        if is_prefixed := all(":" in kind for kind in counts if kind):  # Such as "EMS: FALL".
            counts = Counter(f"{kind.split(':')[0]}:*" for kind in counts.elements())
        medical = [kind for kind in counts if _is_medical(kind)]
        others = [kind for kind in counts if _is_other_call(kind) and kind not in medical]
        if is_prefixed and medical:
            others = [kind for kind in counts if kind not in medical]
        is_mixed = counts.total() > sum(counts[k] for k in others) > _WORTH_SAYING * counts.total()
        if is_mixed and column not in chosen:
            # A list of complaints names few of its medical calls so. A list of services names all.
            by_service = sum(counts[kind] for kind in medical) > counts.total() / 4
            yield _mixed(table, column, counts, medical if by_service else others, by_service)
            return


def mixed_stations(table: Table, chosen: Collection[int]) -> Iterator[Note]:
    for column in kind_columns(table):
        counts = counts_of(table, column)
        others = [kind for kind in counts if _is_other_place(kind)]
        stations = [kind for kind in counts if _is_station(kind) and kind not in others]
        if 0 < len(stations or others) < len(counts) and column not in chosen:
            yield _mixed(table, column, counts, stations or others, bool(stations), "stations")
            return


def closed_stations(table: Table, chosen: Collection[int]) -> Iterator[Note]:
    """Warn if a date of closing, a flag or a status shows that some stations are not open."""
    for column, heading in enumerate(table.header):
        counts, is_an_end = counts_of(table, column), _names_an_end(heading)
        flags = ("y", "yes", "true", "1") if is_an_end else ("n", "no", "false", "0")
        closed = [
            cell
            for cell in counts
            if (is_an_end or _names_a_state(heading))
            and (_is_closed(cell) or cell.casefold() in flags or (is_an_end and _is_a_day(cell)))
        ]
        if 0 < len(closed) < len(counts) and column not in chosen:
            where = clause_text(f"stations.{heading}", closed, keeps=False)
            yield ClosedStations(heading, sum(counts[cell] for cell in closed), where)
            return


def _is_a_day(cell: str) -> bool:
    """Whether a cell is a date or a year, and not one such as 9999 that stands for "never"."""
    return bool(re.fullmatch(r"(19|20)\d\d", cell)) or (
        are_dates([cell]) and not re.search(r"9999|2999|2099|1900|1899", cell)
    )


def counts_of(table: Table, column: int) -> Counter[str]:
    counts = Counter[str]()
    for cell, count in Counter(table.columns[column]).most_common(_MOST_KINDS):
        counts[as_text(cell)] += count
    return counts


def _mixed(
    table: Table,
    column: int,
    counts: Counter[str],
    values: list[str],
    keeps: bool,
    role: str = "calls",
) -> Note:
    heading = table.header[column]
    # Without its table's name, a clause would be about the log, if that has the heading too.
    where = clause_text(heading if role == "calls" else f"{role}.{heading}", values, keeps)
    return MixedKinds(role, heading, tuple(counts.most_common()), where)
