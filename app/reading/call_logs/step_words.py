"""How far a heading speaks for each step of a call."""

from functools import lru_cache

from runcard.reading.tables.headings import SPELLINGS, WORDS, plain, words_of

STORY = ("time", "dispatch", "en_route", "on_scene", "left_scene", "at_hospital", "clear")
PLAINLY = 3.5  # The points for a heading that names the step.
_VAGUELY, _AGAINST = 2.0, -2.5
# These fit several steps, as a response date is a call's time in one system and not in another.
_VAGUE = {
    *("incident", "event", "start", "timestamp", "datetime", "time", "dttm", "date", "response"),
    *("closed", "close", "completed", "complete", "finished", "end"),
}
_ANY_STEP = {"time", "timestamp", "datetime", "date"}
_NO_STEP = {
    *("update", "updated", "modified", "loaded", "export", "exported", "printed", "viewed"),
    *("birth", "dob", "onset", "watch", "shift", "cancel", "cancelled", "canceled", "patient"),
    *("staging", "staged", "scheduled", "appointment"),
}


@lru_cache(1024)
def support(heading: str) -> dict[str, float]:
    """Give points for each step: most if the heading names it, and below 0 if it names another."""
    if _NO_STEP & {*words_of(heading)}:
        return dict.fromkeys(STORY, _AGAINST)
    points = {}
    for step in STORY:
        if rank := WORDS[step].rank(heading):
            word = WORDS[step].any_of.split()[rank[0]]
            points[step] = (_VAGUELY if word in _VAGUE else PLAINLY) - 0.01 * sum(rank)
        if plain(heading) in SPELLINGS[step]:
            points[step] = _VAGUELY if plain(heading) in _ANY_STEP else PLAINLY
    if "clear" in points and "first" in words_of(heading):  # That may be a unit turned back.
        points["clear"] -= 1.6
    if max(points.values(), default=0) <= _VAGUELY:
        if points.keys() - {"time", "en_route"}:
            points.pop("time", None)
        return {step: points.get(step, 0) for step in STORY}
    return {step: points[step] if points.get(step, 0) > _VAGUELY else _AGAINST for step in STORY}


def names_plainly(heading: str, step: str) -> bool:
    return support(heading)[step] > _VAGUELY
