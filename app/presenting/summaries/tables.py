"""The results that are little more than a table: a sweep, a draft and the paper's check."""

from collections import Counter
from itertools import groupby

from runcard.models.checks.phrases import counted, listed
from runcard.models.data.measures import parts_of
from runcard.presenting.summaries.first_page import FirstPage, trust_in
from runcard.presenting.text.blocks import Block, Grid
from runcard.presenting.text.call_log_notes import STEP_NAMES
from runcard.presenting.text.figures import BRIEF, figure
from runcard.presenting.text.notes import noted
from runcard.results.studies import Draft, PaperCheck, Sweep


def sweep_blocks(sweep: Sweep) -> list[Block]:
    shown = BRIEF | {
        name: f"{BRIEF[parts_of(name)[2]]}, {parts_of(name)[1]}"
        for row in sweep.rows
        for name in row
        if name.startswith("by_priority.") and name.endswith(".coverage")
    }
    rows = [
        [*(str(row[key]) for key in sweep.varied), row["status"], row.get("model", "")]
        + [f"{row['calls_per_hour']:.4g}" if "model" in row else ""]
        + [figure(m, row[m]) if row.get(m) is not None else "" for m in shown]
        for row in sweep.rows
    ]
    header = [*sweep.varied, "Status", "Model", "Calls an hour", *shown.values()]
    reused = f"{counted(sweep.resumed, 'point')} came from an earlier run." if sweep.resumed else ""
    return [
        Grid("Sweep", header, rows, len(sweep.varied) + 2, reused),
        *(
            f"{', '.join(f'{key}={row[key]}' for key in sweep.varied)}: {row['message']}"
            for row in sweep.rows
            if row["message"]
        ),
    ]


def sweep_first_page(sweep: Sweep) -> FirstPage:
    rows = [row for row in sweep.rows if row.get("mean_response") is not None]
    ends = sorted(rows, key=lambda row: row["mean_response"])
    told = [
        f"{row['mean_response']:.1f} minutes, with "
        f"{', '.join(f'{key}={row[key]}' for key in sweep.varied)}"
        for row in ends[:1] + ends[-1:]
    ]
    trust, warnings = trust_in(sweep.typed_notes)
    return FirstPage(
        question=f"How does the service do as {listed(sweep.varied)} "
        f"{'varies' if len(sweep.varied) == 1 else 'vary'}?",
        answer=[
            f"The mean response runs from {told[0]}, to {told[1]}."
            if told
            else "No point gave any figures."
        ],
        trust=[
            *trust,
            "A sweep gives no range, and does not say who gains. Compare any two of its "
            "points for that.",
        ],
        warnings=warnings,
    )


def draft_blocks(draft: Draft) -> list[Block]:
    account = draft.account
    blocks: list[Block] = [
        "\n- ".join(["Found:", *account.found]),
        "\n- ".join(["Assumed:", *account.assumed]),
    ]
    if call := account.timeline:
        steps = [
            [STEP_NAMES[step].capitalize(), heading, cell, f"{minutes:.1f}"]
            for step, heading, cell, minutes in call.moments
        ]
        header = ["Step", "Column", "In the log", "Minutes"]
        blocks.append(Grid(f"A typical call, from {call.where}", header, steps, 3))
    if rows := [[of, why, f"{n:,}"] for (of, why), n in account.reasons().items()]:
        header = ["Left out of", "Why", "Rows"]
        blocks.append(Grid("Rows left out", header, rows, 2, "left_out.csv lists each one."))
    return [*blocks, *([] if rows else ["No row was left out."]), *noted(draft.typed_notes)]


def paper_blocks(check: PaperCheck) -> list[Block]:
    blocks: list[Block] = []
    for title, group in groupby(check.findings, lambda finding: finding.table):
        findings = list(group)
        whys = list(dict.fromkeys(finding.why for finding in findings if finding.why))
        marks = {why: f"[{number}]" for number, why in enumerate(whys, 1)}
        rows = [
            [one.item, one.printed, one.ours, f"{one.verdict} {marks.get(one.why, '')}".strip()]
            for one in findings
        ]
        header = ["Figure", "Printed", "Ours", "Verdict"]
        reasons = [f"{mark} {why}" for why, mark in marks.items()]
        if any(finding.gap is not None for finding in findings):
            header.append("Proof gap")
            for row, finding in zip(rows, findings, strict=True):
                row.append("" if finding.gap is None else f"{finding.gap:.1%}")
            reasons.append(
                "With partial backup, the proof gap is the most by which any plan could beat "
                "ours, in the figure that ours was chosen for."
            )
        blocks.append(Grid(title, header, rows, 4, "\n".join(reasons)))
    counts = Counter(finding.verdict for finding in check.findings)
    tally = ", ".join(f"{verdict} {count}" for verdict, count in counts.items())
    return [*blocks, f"In all: {tally}.", *noted(check.typed_notes)]
