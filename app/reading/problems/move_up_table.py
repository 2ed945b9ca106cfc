"""The [move_up] table: the service's own post list."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import KnownIds
from runcard.models.data.move_up import RULE, MoveUp, RuleKeys, checked_move_up
from runcard.reading.plans.post_list import read_post_list
from runcard.reading.problems.table_keys import TableKeys
from runcard.reading.tables.table import Table


class MoveUpKeys(TableKeys, RuleKeys):
    site: str | None = None
    posts: Any = None  # The sites themselves, in place of a file.

    def stated(self, problem_file: Path) -> dict[str, Any]:
        """Give the keys as a plan has them, but with any file's table in place of the posts."""
        if self.file and self.posts is not None:
            raise InputError(f"{problem_file}: [move_up] has both file and posts. Keep one.")
        posts = self.read(problem_file, "move_up") if self.posts is None else self.posts
        return {"posts": posts} | self.model_dump(include=set(RULE), exclude_unset=True)


def read_move_up(stated: Any, sites: Sequence[str]) -> MoveUp:
    """Check a list and its rule. A key that is stated goes before the table's column."""
    if isinstance(stated, Mapping) and isinstance(table := stated.get("posts"), Table):
        listed = read_post_list(table, KnownIds("site", sites))
        stated = {**listed, **stated, "posts": listed["posts"]}
    return checked_move_up(stated)
