"""What init found, assumed and left out."""

from runcard.presenting.text.blocks import Block, Grid
from runcard.presenting.text.notes import noted
from runcard.results.draft import Draft


def draft_blocks(draft: Draft) -> list[Block]:
    account = draft.account
    blocks: list[Block] = [
        "\n- ".join(["Found:", *account.found]),
        "\n- ".join(["Assumed:", *account.assumed]),
    ]
    if rows := [[of, why, f"{n:,}"] for (of, why), n in account.reasons().items()]:
        header = ["Left out of", "Why", "Rows"]
        blocks.append(Grid("Rows left out", header, rows, 2, "left_out.csv lists each one."))
    return [*blocks, *([] if rows else ["No row was left out."]), *noted(draft.typed_notes)]
