"""What the kernels are given: the data, the procedure and the location. All is in scaled units."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..settings import METHODS
from .compiler import inlined
from .lanes import WIDTH

NN, TEMPLATE = METHODS.index("nn"), METHODS.index("template")

# The two entries of a pulse, through which Python follows a long call from another thread.
PICKS, STOP = 0, 1


class Tree(NamedTuple):
    """Sites in a tree of boxes. A node has WIDTH children, and a leaf WIDTH sites."""

    points: Floats  # (leaves, d, WIDTH); NaN where there is no site
    site_at: Integers  # (leaves * WIDTH,)
    slot_of: Integers  # (sites,): the inverse
    boxes: Floats  # (nodes, 2, d, WIDTH): the low and high corner of each child
    first_child: Integers  # (nodes,): a node, or len(boxes) + a leaf


class Observed(NamedTuple):
    """What is known at one site."""

    response: float  # the mean of its replicates
    replicates: float
    scatter: float  # their sum of squares, over the site's share of the noise
    weight: float  # replicates over that share: the response has the noise η / weight


# The columns of `IndexedDesign.observed`.
RESPONSE, REPLICATES, SCATTER, WEIGHT = range(len(Observed._fields))


class IndexedDesign(NamedTuple):
    tree: Tree
    observed: Floats  # (sites, 4): the fields of `Observed`
    is_weighted: bool  # If not, the search is spared a look-up for each candidate.


class Procedure(NamedTuple):
    """The settings, as numbers."""

    method: int
    family: int
    trend_terms: int  # 0, 1 or 1 + d
    n0: int
    n: int
    candidates: int
    tolerance: float
    theta_low: float
    theta_high: float
    prior_shape: float
    prior_rate: float
    search: bool
    fit_theta: bool
    fit_nugget: bool
    common_slopes: bool  # The criterion needs derivatives in one θ for all inputs,
    input_slopes: bool  # or in that of each input.
    template: Floats  # (n, d), or no rows: see `template.py`


class Query(NamedTuple):
    points: Floats  # (m, d): one location, or a path that shares one design
    held_out: int  # a site that loses an observation, or -1
    rest: Floats  # (4,): what is observed there without it


def new_pulse() -> Integers:
    return np.zeros(2, np.int64)


@inlined
def coordinate(tree: Tree, site: int, axis: int) -> float:
    slot = tree.slot_of[site]
    return tree.points[slot // WIDTH, axis, slot % WIDTH]


@inlined
def observed_at(design: IndexedDesign, query: Query, site: int) -> Observed:
    values = query.rest if site == query.held_out else design.observed[site]
    return Observed(values[0], values[1], values[2], values[3])


@inlined
def panels_for(count: int) -> int:
    return (count + WIDTH - 1) // WIDTH
