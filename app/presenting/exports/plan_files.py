"""The files that a plan is saved as, apart from its report."""

from runcard.presenting.exports.file_text import csv_text, frame_text, json_text
from runcard.presenting.exports.geojson import plan_features
from runcard.presenting.exports.json_records import result_record
from runcard.presenting.exports.run_cards import saved_rows, with_roster
from runcard.presenting.exports.table_rows import as_frame
from runcard.reading.plans.post_list import post_rows
from runcard.reading.plans.roster import roster_rows
from runcard.results.plan import Result


def plan_files(result: Result) -> dict[str, str | bytes]:
    from runcard.presenting.exports.plan_workbook import plan_workbook  # openpyxl is slow.

    plan, features = result.plan, plan_features(result)
    return {
        **({} if result.trace is None else {"trace.csv": frame_text(result.trace)}),
        **(
            {"posts.csv": csv_text(post_rows(plan.move_up))}
            if plan.move_up
            else {"run_cards.csv": csv_text(with_roster(saved_rows(plan), plan))}
        ),
        "run_cards.xlsx": plan_workbook(result),
        **({"roster.csv": csv_text(roster_rows(result.plan))} if result.plan.shifts else {}),
        **({"plan.geojson": json_text(features, indent=None)} if features else {}),
        **(
            {"fleet_size.csv": frame_text(as_frame(result.min_units.rows))}
            if result.min_units
            else {}
        ),
        "plan.json": json_text(result_record(result)),
    }
