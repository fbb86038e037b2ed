"""The one rule for holding out: make each case as lonely as a new location is.

A row that is left out alone still has its own run, cluster or level beside it, which a new location
has not. So (after the distance matching of Milà et al., 2022):

1. Draw a probe between two runs. Its nearest row is the case.
2. Withhold the ball round that row whose radius is the probe's gap.
3. Withhold also a slab in one input, as wide as the probe's gap in that input alone.

On a Latin hypercube this is nearly leave-one-out. On a grid it takes out a level, and on sweeps a
run. All distances are in the box in which each input runs from 0 to 1.
"""

import dataclasses

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..kernels.lanes import WIDTH
from ..kernels.problem import Tree
from ..kernels.tree import nearest_sites, points_of, tree_in_order
from ..model.data import Data
from ..model.holdout import Holdout
from ..model.intervals import gaps_to, off_levels
from .spreading import farthest_first, seeded_sample

# So many cases tell the coverage of 95% intervals to one point. Probes often share a case.
MOST_CASES, _PROBES = 500, 2000
# One end of each probe's segment is among so many spread-out sites. Were both ends random, a crowd
# of runs would draw all the probes, though it covers little of the box.
_LANDMARKS = 64
# A probe is dropped if its gap is under this share of a typical one. That is Σ gap² / Σ gap, which
# a crowd of tiny gaps cannot pull down as it would the median.
_ON_A_RUN = 0.25
_ROUNDING = 1e-4  # of the box: gaps that differ by less are alike, however small they all are
_NO_WIDTH = 1e-12  # about the grain of the inputs: such a ball holds only sites at the same place
# A case that would keep fewer sites than the smallest local design is left out alone.
_FEWEST_LEFT = 3
# A location is off the runs' values once its gaps, input by input, pass this share of a typical
# probe's, and twice those that nine in ten of the runs have themselves.
_OFF_LEVEL, _OWN_GAPS = 0.1, 0.9


def holdout_for(data: Data, seed: int) -> Holdout:
    """For data whose lengthscales are not yet learned."""
    generator, count = np.random.default_rng(seed), len(data.sites)

    def points_at(sites: Integers | slice) -> Floats:
        return data.inputs.unit(data.locations(sites))

    probes = _probes(points_at(slice(None)), data.inputs.is_label, generator, seed)
    tree = data.design.tree
    if data.inputs.stretch is None:  # That index is in the user's units, but its order will do.
        tree = tree_in_order(tree.site_at[:count], points_at)
    sites = _a_nearest_site(tree, probes, seed)
    centres, others = points_at(sites), points_at(seeded_sample(count, MOST_CASES, seed))

    # Input by input: each probe's gap, its case's gap without the slab, and the runs' own gaps.
    gaps, beyond_slab, own_gaps = map(np.zeros_like, (probes, probes, others))
    for axis in range(probes.shape[1]):
        column = tree.points[:, axis].ravel()[:count]
        values = np.concatenate([[-np.inf], np.sort(column), [np.inf]])
        gaps[:, axis] = gaps_to(values, probes[:, axis])
        beyond_slab[:, axis] = _gaps_beyond(values, centres[:, axis], gaps[:, axis])
        own_gaps[:, axis] = _gaps_to_another(values, others[:, axis])
    # At an input's outermost value, a case would have to extrapolate, which its probe need not.
    # So that input's gap counts for neither slab nor ball.
    is_inner = np.isfinite(beyond_slab)
    radius = np.linalg.norm(np.abs(probes - centres) - gaps * ~is_inner, axis=1)
    slab_axis = _drawn(gaps * is_inner, generator)
    in_slab = slab_axis[:, None] == np.arange(probes.shape[1])
    tested = ((gaps * is_inner).sum(axis=0) + _NO_WIDTH) / (gaps.sum(axis=0) + _NO_WIDTH)
    weights = _gap_weights(gaps, own_gaps, tested)

    rows = _a_record_at(data, sites, generator)
    cases = _first_at_each_row(rows, radius)
    holdout = Holdout(
        rows=rows[cases],
        sites=sites[cases],
        radius=np.maximum(radius, _NO_WIDTH)[cases],
        slab_axis=slab_axis[cases],
        half_width=np.maximum((gaps * in_slab).sum(axis=1), _NO_WIDTH)[cases],
        groups=None,
        tested=tested,
        gap_weights=weights,
        off_levels=off_levels(np.where(in_slab, beyond_slab, 0.0), weights)[cases],
    )
    holdout = _leaving_enough(holdout, tree)
    if data.runs.groups is None:
        return holdout
    groups = data.runs.groups[data.sites.row]
    return dataclasses.replace(holdout, groups=groups, off_levels=np.ones(len(cases)))


def lone_rows(data: Data, count: int, seed: int) -> Integers:
    """A sample of the rows, for plain leave-one-out."""
    records = _records(data)
    return records[seeded_sample(len(records), count, seed)]


def _probes(points: Floats, is_label: Flags, generator: np.random.Generator, seed: int) -> Floats:
    """On segments between sites, and so where the runs vary: tied inputs stay tied.

    Nothing lies between two labels, so a probe keeps those of its start.
    """
    landmarks = np.sort(farthest_first(points, _LANDMARKS, seed))
    starts = points[generator.integers(len(points), size=_PROBES)]
    ends = points[landmarks[generator.integers(len(landmarks), size=_PROBES)]]
    return starts + generator.random((_PROBES, 1)) * (ends - starts) * ~is_label


def _a_nearest_site(tree: Tree, probes: Floats, seed: int) -> Integers:
    """Drawn at random if several lie at one place, as when batches repeat a design."""
    near = nearest_sites(tree, probes, min(WIDTH, len(tree.slot_of)))
    points = points_of(tree, near)
    is_there_too = np.abs(points - points[:, :1]).max(axis=2) < _ROUNDING
    return near[np.arange(len(near)), _drawn(1.0 * is_there_too, np.random.default_rng(seed + 1))]


def _first_at_each_row(rows: Integers, gaps: Floats) -> Integers:
    """Of the probes that are not as good as on a run."""
    typical = (gaps**2).sum() / (gaps.sum() or 1.0)
    kept = np.flatnonzero(gaps >= _ON_A_RUN * typical - _ROUNDING)
    return kept[np.sort(np.unique(rows[kept], return_index=True)[1])][:MOST_CASES]


def _records(data: Data) -> Integers:
    """The rows, but for mere copies of others; by site, and then by response."""
    sites = data.sites
    if len(sites) == len(sites.of_row):
        return sites.row
    rows = sites.records()
    return rows[np.lexsort((data.runs.y[rows], sites.of_row[rows]))]


def _a_record_at(data: Data, sites: Integers, generator: np.random.Generator) -> Integers:
    records = _records(data)
    first, stop = np.searchsorted(data.sites.of_row[records], [sites, sites + 1])
    return records[first + (generator.random(len(sites)) * (stop - first)).astype(int)]


def _gaps_beyond(values: Floats, centres: Floats, half_widths: Floats) -> Floats:
    """To the nearest value outside each slab; infinite unless there are some on both sides."""
    below = centres - values[np.searchsorted(values, centres - half_widths) - 1]
    above = values[np.searchsorted(values, centres + half_widths, side="right")] - centres
    return np.where(np.isfinite(below + above), np.minimum(below, above), np.inf)


def _gaps_to_another(values: Floats, own: Floats) -> Floats:
    place = np.searchsorted(values, own)
    return np.minimum(np.minimum(own - values[place - 1], values[place + 1] - own), 1.0)


def _drawn(odds: Floats, generator: np.random.Generator) -> Integers:
    """A column for each row, in proportion to its odds; -1 if all are 0."""
    totals = np.cumsum(odds, axis=1)
    columns = (totals <= generator.random((len(odds), 1)) * totals[:, -1:]).sum(axis=1)
    return np.where(columns < odds.shape[1], columns, -1)


def _gap_weights(of_probes: Floats, of_runs: Floats, tested: Floats) -> Floats:
    """An input counts as far as slabs can test it: one with two levels not at all."""
    typical, own = ((gaps * tested).sum(axis=1) for gaps in (of_probes, of_runs))
    return tested / max(_OFF_LEVEL * np.median(typical), 2 * np.quantile(own, _OWN_GAPS), _NO_WIDTH)


def _leaving_enough(holdout: Holdout, tree: Tree) -> Holdout:
    withheld = holdout.withheld(np.arange(len(holdout)), np.ones(tree.points.shape[1]))
    left = nearest_sites(tree, points_of(tree, holdout.sites), _FEWEST_LEFT, withheld=withheld)
    is_too_much = left[:, -1] < 0
    return dataclasses.replace(
        holdout,
        radius=np.where(is_too_much, 0.0, holdout.radius),
        slab_axis=np.where(is_too_much, -1, holdout.slab_axis),
        off_levels=holdout.off_levels * ~is_too_much,
    )
