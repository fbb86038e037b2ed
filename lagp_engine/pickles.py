"""Let emulators that the first release pickled be loaded.

Those name internal classes that have since moved or changed. Each gets a stand-in that keeps its
attributes, from which `fitting/migration.py` makes a model.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any, Self

_GONE = {
    "learning": "GlobalFit",
    "prepared": "PreparedDesign",
    "replicates": "Sites",
    "solver": "Solver",
    "space": "Space",
}
_RENAMED = {"kernels.problem": "Design"}


class _StandIn:
    def __new__(cls, *fields: Any) -> Self:
        return super().__new__(cls)


def provide_stand_ins() -> None:
    for module in _GONE:
        sys.modules[f"{__package__}.{module}"] = ModuleType(f"{__package__}.{module}")
    for module, name in (_GONE | _RENAMED).items():
        setattr(import_module(f".{module}", __package__), name, _StandIn)
