"""The paper's figures and ours, a table for each of its own."""

from collections import Counter
from itertools import groupby

from runcard.presenting.text.blocks import Block, Grid
from runcard.presenting.text.notes import noted
from runcard.results.paper_check import PaperCheck


def paper_blocks(check: PaperCheck) -> list[Block]:
    blocks: list[Block] = []
    for title, group in groupby(check.findings, lambda one: one.table):
        findings = list(group)
        whys = list(dict.fromkeys(one.why for one in findings if one.why))
        marks = {why: f"[{number}]" for number, why in enumerate(whys, 1)}
        rows = [
            [one.item, one.printed, one.ours, f"{one.verdict} {marks.get(one.why, '')}".strip()]
            for one in findings
        ]
        reasons = "\n".join(f"{mark} {why}" for why, mark in marks.items())
        blocks.append(Grid(title, ["Figure", "Printed", "Ours", "Verdict"], rows, 4, reasons))
    counts = Counter(one.verdict for one in check.findings)
    tally = ", ".join(f"{verdict} {count}" for verdict, count in counts.items())
    return [*blocks, f"In all: {tally}.", *noted(check.typed_notes)]
