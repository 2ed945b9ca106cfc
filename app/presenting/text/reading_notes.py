"""Each kind of note on a user's tables, in words."""

from runcard.models.checks.phrases import counted, some
from runcard.models.data.notes import Note
from runcard.reading import notes


def on_tables(note: Note) -> str | None:
    match note:
        case notes.CodePageAssumed(source):
            return (
                f"{source} is not UTF-8, and was read in the Western European code page, cp1252. "
                'If names look wrong, give its own with a key such as encoding = "cp1250".'
            )
        case notes.ColumnTaken(source, heading, key):
            return (
                f'{source}: "{heading}" was taken for {key}. The key {key} = "..." names another.'
            )
        case notes.PostsSorted(source):
            return f"{source}: the posts are taken in the order of their ranks, not of the rows."
        case notes.ColumnNeeds(source, heading, table):
            return f'{source}: "{heading}" is not used, as the problem has no {table}.'
        case notes.KeysUnused(where, keys):
            return f"{where}, {some(keys, 9)} had no effect. Check that, or remove it."
        case notes.SitesLeftOut(source, ids):
            return (
                f"{source} has times for site {some(ids)}, which the sites table does not list. "
                "No unit can be placed there."
            )
        case notes.TravelReversed(source):
            return (
                f"{source} runs from the zones to the sites. The drive from a site to a zone is "
                "taken to be as long."
            )
        case notes.NoRoutePlaceholder(source, value, count):
            return (
                f'in {source}, {value:g} ({counted(count, "cell")}) looks like a mark for "no '
                f'route", but was read as travel. If it is, give no_route = {value:g} under '
                "[travel]."
            )
        case notes.ColumnsNotShared(source, headings):
            return f"in {source}, {some(headings, 8)} is not in every file, and was not used."
        case notes.FilesPassedOver(source, names):
            return f"in {source}, {some(names)} did not look like a table, and was not read."
        case notes.FreeTextDropped(source, headings):
            return (
                f"to save memory, the free text in {some(headings, 8)} of {source} was not kept. "
                "A column is always kept if --where or --set names it."
            )
        case notes.ColumnsCombined(source, headings, into):
            return f'{source}: {some(headings, 6)} were put together as the column "{into}".'
        case notes.FilesOverlap(source, rows):
            return (
                f"{source} overlap. {counted(rows, 'row')} repeated from an earlier file "
                f"{'is' if rows == 1 else 'are'} counted once."
            )
        case notes.DatesSwappedBack(source, cells):
            return (
                f"{source}: Excel swapped the day and the month in {counted(cells, 'cell')}, those "
                "of days 1 to 12, and left later days as text. They were swapped back. To be sure, "
                "use the export as it was before Excel opened it."
            )
    return None
