"""A lesson's step as a site shows it."""

from collections.abc import Mapping
from typing import NamedTuple

from ..session.lessons import Step
from .setups import needs_server

_IN_PLACE_OF_EXERCISE = (
    "Open Local design, and click other places on the map. Does the same hold there? "
    "(This step’s own exercise needs the live dashboard.)"
)


class PublishedStep(NamedTuple):
    states: list[dict[str, str]]  # none if it needs a server
    task: str
    is_exercise: bool
    choices: Mapping[str, Mapping[str, str]]  # by their labels, the fields that they change
    lacks: str  # what the step needs a server for; then only its text is shown
    is_replaced: bool  # whether a stock exercise stands in for its own


def states_of(step: Step) -> list[dict[str, str]]:
    """The step's own fields, and then those of each of its choices."""
    return [{**step.fields, **changes} for changes in [{}, *step.choices.values()]]


def published(step: Step) -> PublishedStep:
    """An exercise is taken to need the sidebar, unless the step has a `published` table."""
    shown = step.published or step
    is_replaced = step.is_exercise and not step.published
    states = states_of(shown)
    lacks = next(filter(None, map(needs_server, states)), "")
    task = _IN_PLACE_OF_EXERCISE if is_replaced else shown.task
    states = [] if lacks else states
    return PublishedStep(states, task, shown.is_exercise, shown.choices, lacks, is_replaced)
