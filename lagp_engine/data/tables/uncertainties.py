"""Columns that say how uncertain another one is."""

import re

from .plans import is_planned
from .table import Table

_SD = r"sd|se|sem|std|stdev|std[_ .]?(?:dev|err(?:or)?)|err|error|sigma|unc|uncertainty"
_SUFFIXED = re.compile(rf"(?i)(?P<of>.+?)[_ .-]+\(?(?:{_SD}|var)\)?")
_PREFIXED = re.compile(rf"(?i)(?!sigma|err)(?:{_SD})[_ .(]+(?:of )?(?P<of>.+?)\)?")
_ALONE = re.compile(r"(?i)sd|se|sem|st(?:d|andard)?[_ .]?(?:dev(?:iation)?|err(?:or)?)|uncertainty")
_UNIT = re.compile(r"\s*(?:\[[^\[\]]*\]|(?<=\s)\([^()]*\))$")
_MEAN = re.compile(r"(?i)^(?:mean|avg)[_ .]|[_ .](?:mean|avg)$")


def measured_by(table: Table, name: str) -> str | None:
    """The column whose uncertainty this one is. A last column called "SD" is its neighbour's."""
    if _ALONE.fullmatch(_UNIT.sub("", name)):
        *others, last = table.number_names
        if name != last or len(others) < 2:
            return None
        beside = table.frame[others[-1]].dropna().to_numpy(float)
        return others[-1] if len(set(beside[:100])) > 1 and not is_planned(beside) else None
    for spelling in (name, _UNIT.sub("", name)):
        for found in filter(None, (_SUFFIXED.fullmatch(spelling), _PREFIXED.fullmatch(spelling))):
            others = [one for one in table.names if one != name]
            alike = [one for one in others if _stem(one) == _stem(found["of"])]
            if alike:
                return found["of"] if found["of"] in alike else alike[0]
    return None


def offered_errors(table: Table, response: str) -> str | None:
    """The column that seems to hold the SD of each run's response, as y_sd does for y."""
    for name in table.number_names:
        values, is_variance = table.frame[name], name.lower().rstrip(")").endswith("var")
        if not is_variance and measured_by(table, name) == response and values.min() >= 0:
            return name
    return None


def _stem(name: str) -> str:
    return _MEAN.sub("", _UNIT.sub("", name)).casefold()
