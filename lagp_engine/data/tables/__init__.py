"""Users' own tables: one reader for the API, the command line and the upload."""

from .design import Design
from .labelled import category_candidates
from .outcomes import WITHOUT_RESULT
from .presets import preset_columns
from .queries import Queries, select_queries
from .reading import read_table
from .references import split_names
from .selection import select_design, select_designs, select_other
from .table import Caution, Table
from .uncertainties import offered_errors
from .writing import TableFile, as_table

__all__ = [
    "WITHOUT_RESULT",
    "Caution",
    "Design",
    "Queries",
    "Table",
    "TableFile",
    "as_table",
    "category_candidates",
    "offered_errors",
    "preset_columns",
    "read_table",
    "select_design",
    "select_designs",
    "select_other",
    "select_queries",
    "split_names",
]
