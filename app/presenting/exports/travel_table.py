"""A problem's travel as a table that can be edited and read back."""

from runcard.models.data.problem import Problem
from runcard.presenting.exports.file_text import csv_text


def travel_text(problem: Problem) -> str:
    """Minutes before any factor or fixed minutes. A pair with no route is left empty."""
    minutes = problem.inputs.in_minutes(problem.inputs.travel).round(3).tolist()
    rows = ([zone, *row] for zone, row in zip(problem.zones, minutes, strict=True))
    return csv_text([["zone", *problem.sites], *rows])
