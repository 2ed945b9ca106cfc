"""The paper's figures beside ours."""

from dataclasses import dataclass

from runcard.models.data.notes import Note
from runcard.validation.paper.findings import Finding


@dataclass(frozen=True, eq=False, repr=False)
class PaperCheck:
    findings: list[Finding]
    typed_notes: tuple[Note, ...]

    @property
    def passed(self) -> bool:
        return all(one.verdict != "unexplained" for one in self.findings)
