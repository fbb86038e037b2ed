"""How much the cases withhold, and what to call it. The name is only ever a description."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Integers
from ..kernels.tree import nearest_sites, points_of, withheld_among
from ..model.data import Data
from ..model.holdout import BALL, SLAB, Holdout, only
from .spreading import seeded_sample

# Each of these cases is compared with each of these sites, which takes under 0.1 s.
_CASES, _SITES = 200, 10_000
# Sites. On a random design, a case takes along two or three neighbours.
_FEW = 5.0
# Of an input's range: the rows of one run agree this well in the inputs that it keeps fixed.
_FIXED = 0.01
# A slab may hold a second run, or be drawn in the swept input. So it is enough that most of its
# sites agree, in a quarter of the slabs.
_OF_SITES, _OF_SLABS = 0.6, 0.25
_COMPANY = 0.5  # of the probes' gaps: at half the distance, a smooth response errs far less
# Of the slabs' sites. If the balls add more, the cases lack regions rather than levels or runs.
_BESIDE_SLAB = 0.25
# Round a cluster there is room: a ball this many times as wide holds under this many times as much.
_ROOM = 1.5


class Extent(NamedTuple):
    held_out: str  # a key of HELD_OUT
    # How many withheld sets make up all the sites, and all the cases. On sweeps, both are the
    # number of runs; the errors within one rise and fall together.
    sets_of_sites: float
    sets_of_cases: float


def extent_of(data: Data, holdout: Holdout) -> Extent:
    tree, count = data.design.tree, len(data.sites)
    if data.covers_all_locations and count > 1:
        return Extent("rows", len(data.runs.y), len(holdout))
    cases, sample = np.arange(min(len(holdout), _CASES)), seeded_sample(count, _SITES, 0)
    withheld = holdout.withheld(cases, data.inputs.sides)
    in_ball, in_slab = (withheld_among(tree, only(withheld, k), sample) for k in (BALL, SLAB))
    size = max((in_ball | in_slab).mean() * count, 1.0)
    overlap = withheld_among(
        tree, holdout.withheld(np.arange(len(holdout)), data.inputs.sides), holdout.sites
    )

    is_mostly_slab = (in_ball & ~in_slab).mean() < _BESIDE_SLAB * in_slab.mean()
    if holdout.groups is not None:
        held_out = "runs"
    elif is_mostly_slab and np.median(holdout.off_levels) > 0.5 and size > 2:  # more than a pair
        held_out = "runs" if _keep_two_inputs_fixed(data, holdout, sample, in_slab) else "levels"
    elif size > _FEW:
        wider = withheld._replace(ellipsoids=withheld.ellipsoids / _ROOM**2)
        in_wider = withheld_among(tree, only(wider, BALL), sample)
        held_out = "clusters" if in_wider.sum() < _ROOM * in_ball.sum() else "blocks"
    else:
        held_out = "rows"
    return Extent(held_out, count / size, 1 / overlap.mean() if count > 1 else len(holdout))


def groups_leave_company(data: Data, holdout: Holdout) -> bool:
    """Whether cases without their group are still far nearer to a run than the probes were."""
    tree, withheld = data.design.tree, holdout.withheld(np.arange(len(holdout)), data.inputs.sides)
    nearest = nearest_sites(tree, points_of(tree, holdout.sites), 1, withheld=withheld)[:, 0]
    here, there = (data.inputs.unit(data.locations(sites)) for sites in (holdout.sites, nearest))
    return np.median(np.linalg.norm(here - there, axis=1)) < _COMPANY * np.median(holdout.radius)


def _keep_two_inputs_fixed(data: Data, holdout: Holdout, sample: Integers, in_slab: Flags) -> bool:
    """Whether, as a rule, the sites of a slab agree in another input besides the slab's own."""
    points, centres = (data.inputs.unit(data.locations(sites)) for sites in (sample, holdout.sites))
    points, centres = (part[:, ~data.inputs.is_label] for part in (points, centres))
    fixed = [
        (np.quantile(np.abs(points[members] - centre), _OF_SITES, axis=0) < _FIXED).sum()
        for centre, members in zip(centres, in_slab, strict=False)
        if members.sum() > 1
    ]
    return bool(fixed) and np.quantile(fixed, 1 - _OF_SLABS) >= 2
