"""Whether a league has a winner."""

from typing import NamedTuple

from .league import League, Standing

LEVEL = 0.05


class Verdict(NamedTuple):
    """The first row wins only if it beats every other beyond chance."""

    leader: Standing
    rival: Standing  # the best row that ties with it, or else the second
    p_value: float  # against that row; NaN if the two predict alike
    tied: tuple[str, ...]  # all the rows that it does not beat, best first


def verdict_of(league: League) -> Verdict | None:
    """None until there are two rows."""
    leader, *others = league.standings()
    if not others:
        return None
    # Two-sided, since the same errors chose which row leads.
    p_values = {row: min(2 * league.p_value(leader.method, row.method), 1.0) for row in others}
    tied = [row for row in others if not p_values[row] < LEVEL]
    rival = (tied or others)[0]
    return Verdict(leader, rival, p_values[rival], tuple(row.method for row in tied))
