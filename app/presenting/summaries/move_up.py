"""A post list, its rule, and what other numbers of moves would buy."""

from collections import Counter

from runcard.models.checks.phrases import in_words, listed, site_name
from runcard.models.data.measures import OF_DRIVING, Measures
from runcard.models.data.move_up import MoveUp
from runcard.presenting.text.blocks import Grid
from runcard.presenting.text.figures import aimed_at
from runcard.presenting.text.plain_figures import change_in, rounded, short_label
from runcard.results.plan import Result

_LEVELS = {
    "today": "Today",
    "given": "The plan given",
    "fixed": "Best fixed sites",
    "none": "List, no moves",
    "few": "List, few moves",
    "many": "List, many moves",
    "found": "List",
}
_MOST_NAMED = 6


def posts_sentence(move_up: MoveUp) -> str:
    posts = [site_name(post) for post in move_up["posts"]]
    top = (
        listed(posts)
        if len(posts) <= 4
        else f"{', '.join(posts[:3])} and {in_words(len(posts) - 3)} more"
    )
    return f"Keep the free units at these posts, in this order: {top}."


def rule_sentences(move_up: MoveUp) -> list[str]:
    """Say what a dispatcher does, in the order in which it is done."""
    steps = [
        "Send the closest free unit to each call, even if it is on the road.",
        "When a unit becomes free, send it to the nearest wanted post that is short of a unit. "
        "If there is none, send it to its own site.",
    ]
    if not (moves := move_up["moves"]):
        return [*steps, "Never move a unit that already has a post."]
    how_often = "once" if moves == 1 else f"up to {in_words(moves)} times"
    steps.append(
        f"After either, move up {how_often}: fill the highest wanted post that is short of a unit, "
        "with the closest unit that is not needed at its own."
    )
    if (longest := move_up["longest_minutes"]) is not None:
        steps.append(f"Make no such move if the drive is over {longest:g} minutes.")
    if (gain := move_up["least_gain_minutes"]) is not None:
        change = f"takes at least {gain:g} minutes off" if gain else "does not lengthen"
        steps.append(
            f"Make it only if it {change} the mean drive from the nearest filled post to a call."
        )
    return steps


def posts_grid(move_up: MoveUp) -> Grid:
    seen, rows = Counter[str](), []
    for rank, post in enumerate(move_up["posts"], 1):
        seen[post] += 1
        rows.append([str(rank), post if seen[post] == 1 else f"{post} (now {seen[post]} there)"])
    footnote = "With so many units free, fill that post and all those above it."
    return Grid("The post list", ["Units free", "Post"], rows, 2, footnote)


def unstaffed_posts(result: Result) -> list[str]:
    """Say which posts have no unit today, since the service may have no building there."""
    problem, today = result.problem, result.problem.inputs.move_up
    assert result.plan.move_up
    in_use = {site for site, count in zip(problem.sites, problem.existing, strict=True) if count}
    new = [post for post in dict.fromkeys(result.plan.move_up["posts"]) if post not in in_use]
    if not in_use or not (new := [post for post in new if not today or post not in today["posts"]]):
        return []
    names = (
        listed([site_name(post) for post in new])
        if len(new) <= _MOST_NAMED
        else f"{len(new)} of its posts"
    )
    return [f"No unit waits at {names} today. To rule out a site, give it a capacity of 0."]


def driving_sentence(measures: Measures, before: Measures | None = None, other: str = "") -> str:
    """Say what move-up costs the crews, beside the same figures for another plan."""
    moves, minutes = (measures[name] for name in OF_DRIVING)
    words = (
        f"In 24 hours on duty, a unit makes {moves:.1f} idle moves and drives {minutes:.0f} "
        "minutes while free"
    )
    if before is None:
        return words + "."
    moves, minutes = (before[name] for name in OF_DRIVING)
    return f"{words}, against {moves:.1f} and {minutes:.0f} {other}."


def level_grids(result: Result) -> list[Grid]:
    if not result.move_levels:
        return []
    measure, rows = aimed_at(result.objective), []
    is_extra = measure not in ("mean_response", "coverage")
    for level in result.move_levels:
        change = level["change"] if level["name"] != "fixed" else None
        rows.append(
            [
                _LEVELS[level["name"]] + (" *" if level["chosen"] else ""),
                f"{level['moves_per_unit_day']:.1f}",
                f"{level['free_driving_minutes']:.0f}",
                f"{level['mean_response']:.2f}",
                rounded(measure, level["value"], unit=False)
                if is_extra
                else rounded("coverage", level["coverage"]),
                change_in(measure, change) if change else "",
            ]
        )
    header = [
        "Plan",
        "Moves",
        "Driving",
        "Mean",
        "Aim" if is_extra else "In time",
        "Against fixed sites",
    ]
    footnote = (
        "* marks this plan. Moves are idle moves, and driving is minutes on the road while free, "
        "for a unit in 24 hours on duty. The last column is the change in the aim, "
        f"“{short_label(measure).lower()}”. The other lists had a shorter search."
    )
    return [Grid("What none, few and many moves would buy", header, rows, 1, footnote)]
