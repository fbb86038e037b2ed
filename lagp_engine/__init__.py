"""Local approximate Gaussian processes (Gramacy & Apley, 2015): arrays in, arrays out."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import InputError
from .settings import Settings

if TYPE_CHECKING:
    from .analysis.next_runs import suggest
    from .analysis.optimisation import Optimum, optimum
    from .analysis.profiles import Profile, profile
    from .analysis.sobol import Sensitivity, sensitivity
    from .calibration.matching import calibrate
    from .calibration.results import Calibration
    from .compilation import is_compiled, warm_up
    from .data.tables import read_table
    from .emulator import Emulator, load_emulator
    from .explanation import Explanation
    from .model.saving import is_saved_emulator
    from .results import JointPrediction, Prediction, load_prediction
    from .trace import Trace
    from .validation import Validation

__all__ = [
    "Calibration",
    "Emulator",
    "Explanation",
    "InputError",
    "JointPrediction",
    "Optimum",
    "Prediction",
    "Profile",
    "Sensitivity",
    "Settings",
    "Trace",
    "Validation",
    "calibrate",
    "is_compiled",
    "is_saved_emulator",
    "load_emulator",
    "load_prediction",
    "optimum",
    "profile",
    "read_table",
    "sensitivity",
    "suggest",
    "warm_up",
]

# Imported on first use: Numba and pandas take a while, and few programs need both.
_HOMES = {
    "Calibration": "calibration.results",
    "Emulator": "emulator",
    "Explanation": "explanation",
    "JointPrediction": "results",
    "Optimum": "analysis.optimisation",
    "Prediction": "results",
    "Profile": "analysis.profiles",
    "Sensitivity": "analysis.sobol",
    "Trace": "trace",
    "Validation": "validation",
    "calibrate": "calibration.matching",
    "is_compiled": "compilation",
    "is_saved_emulator": "model.saving",
    "load_emulator": "emulator",
    "load_prediction": "results",
    "optimum": "analysis.optimisation",
    "profile": "analysis.profiles",
    "read_table": "data.tables",
    "sensitivity": "analysis.sobol",
    "suggest": "analysis.next_runs",
    "warm_up": "compilation",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
