"""Farthest-point order: each pick is the point farthest from all the picks before it."""

from ..arrays import Floats, Integers
from .compiler import entry
from .lanes import WIDTH, at_most, larger, largest, load, lowest_bit, smaller, spread, store
from .neighbours import squared_distance


@entry
def pick_farthest(points: Floats, nearest: Floats, picks: Integers) -> None:
    """Fill `picks` after its first, for points of shape (panels, d, WIDTH).

    `nearest` holds each point's squared distance from the picks: ∞ at first, and -1 in the padding.
    """
    for k in range(1, len(picks)):
        last = picks[k - 1]
        nearest[last // WIDTH, last % WIDTH] = -1.0
        farthest, pick = spread(-1.0), points[last // WIDTH, :, last % WIDTH]
        for p in range(len(points)):
            squared = smaller(squared_distance(points[p], pick), load(nearest[p]))
            store(nearest[p], squared)
            farthest = larger(squared, farthest)
        best, panel = largest(farthest), 0
        while not at_most(best, load(nearest[panel])):
            panel += 1
        picks[k] = panel * WIDTH + lowest_bit(at_most(best, load(nearest[panel])))
