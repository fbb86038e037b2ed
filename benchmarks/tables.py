"""Tables that a benchmark is given, and their test rows."""

import numpy as np

import lagp_engine as lg
from lagp_engine.arrays import Integers
from lagp_engine.data.tables import Design, select_design, split_names


def read_design(path: str, response: str = "", inputs: str = "") -> Design:
    table = lg.read_table(path)
    chosen = split_names(table, inputs) if inputs else None
    return select_design(table, chosen, response or None, categories=True)


def split(rows: int) -> list[Integers]:
    """The test rows, and then the others."""
    return np.split(np.random.default_rng(0).permutation(rows), [min(500, rows // 5)])
