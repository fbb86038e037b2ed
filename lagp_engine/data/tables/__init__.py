"""Users' own tables: one reader for the API, the command line and the upload."""

from .presets import preset_columns
from .reading import read_table
from .references import split_names
from .selection import Design, Queries, select_design, select_designs, select_queries
from .table import Caution, Table

__all__ = [
    "Caution",
    "Design",
    "Queries",
    "Table",
    "preset_columns",
    "read_table",
    "select_design",
    "select_designs",
    "select_queries",
    "split_names",
]
