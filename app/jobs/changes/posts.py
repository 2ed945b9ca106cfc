"""Changes to a post list: by its keys, and those that follow from changes to units and sites."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from runcard.jobs.changes.change import Change, Edit, only
from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import listed, site_name
from runcard.models.data.move_up import RULE, RuleKeys, checked_move_up
from runcard.models.data.plan import spelt_move_up
from runcard.models.data.shifts import most_at_once
from runcard.models.data.unit import shifts_of
from runcard.reading.problems.move_up_table import MoveUpKeys, read_move_up


@dataclass(frozen=True)
class SetPosts(Change):
    """Give keys of [move_up] other values, by their dotted names. None removes one, or all."""

    key = "move_up"
    values: Mapping[str, Any]

    @classmethod
    def read(cls, values: Sequence[tuple[str, Any]]) -> Self:
        return cls({key: only(key, [v for k, v in values if k == key]) for key, _ in values})

    def apply(self, edit: Edit) -> Iterator[str]:
        old, table = edit.move_up, self.values.get(self.key, {})
        keys = {key.partition(".")[2]: value for key, value in self.values.items() if "." in key}
        if table is None and not keys:
            if old is None:
                raise InputError("there is no post list to remove. Leave move_up out.")
            edit.move_up = None
            yield "Units do not move up, but go back to their own sites."
            return
        if not isinstance(table, Mapping):
            raise InputError("give move_up=none, or its keys, such as move_up.moves=1.")
        keys, file = {**table, **keys}, edit.problem.inputs.provenance.file
        stated = MoveUpKeys.of(self.key, **keys)
        new: dict[str, Any] = {**(old or {})}
        if stated.file or stated.posts is not None:
            given = stated.stated(file or Path("problem.toml"))
            found, unset = read_move_up(given, edit.problem.sites), RuleKeys().model_dump()
            new |= {key: value for key, value in found.items() if value != unset.get(key)}
        elif old is None:
            raise InputError("there is no post list. Give one with move_up.file or move_up.posts.")
        new |= {key: keys[key] for key in RULE if key in keys}
        edit.move_up = move_up = spelt_move_up(edit.problem, checked_move_up(new))
        if not old or old["posts"] != move_up["posts"]:
            yield f"Free units fill these posts, in order: {', '.join(move_up['posts'])}."
        for key in RULE:
            if (value := move_up.get(key)) != (old or RuleKeys().model_dump()).get(key):
                yield (
                    f"Remove move_up.{key}."
                    if value is None
                    else f"Set move_up.{key} to {value:g}."
                )


def without_closed_posts(edit: Edit) -> Iterator[str]:
    posts = edit.move_up["posts"] if edit.move_up else []
    if closed := [site_name(site) for site in sorted(edit.closed) if site in posts]:
        if not (left := [post for post in posts if post not in edit.closed]):
            raise InputError("that closes every post on the list. Keep one, or add move_up=none.")
        _repost(edit, left)
        yield f"That takes {listed(closed)} off the post list."


def with_added_post(edit: Edit, site: str) -> Iterator[str]:
    """Make room at the foot of the list for a unit that has been added at this site."""
    if edit.move_up:
        posts, on_duty = edit.move_up["posts"], range(len(edit.fleet))
        if len(posts) < most_at_once(shifts_of(edit.fleet), on_duty):
            _repost(edit, [*posts, site])
            yield f"That puts {site_name(site)} last on the post list."
        else:
            yield "It moves up with the others, and the post list stays as it is."


def with_moved_post(edit: Edit, start: str, end: str) -> Iterator[str]:
    """A unit that moves up is seldom at its own site, so to move it is to move that post."""
    if edit.move_up:
        posts = list(edit.move_up["posts"])
        if ranks := [at for at, post in enumerate(posts) if post == start]:
            posts[ranks[-1]] = end
            _repost(edit, posts)
            yield f"That makes {site_name(end)} post {ranks[-1] + 1} on the list."
        else:
            yield f"The post list does not have {site_name(start)}, so it stays as it is."


def _repost(edit: Edit, posts: list[str]) -> None:
    assert edit.move_up
    edit.move_up = {**edit.move_up, "posts": posts}
