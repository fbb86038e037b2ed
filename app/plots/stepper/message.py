"""How arrays travel to the browser. `decode` in js/format.js is the reverse."""

import base64
import json
from typing import Any

import numpy as np


def encode(message: dict[str, Any]) -> str:
    """JSON with the arrays flat and in base64, which is quick to write and keeps NaN."""

    def pack(value: np.ndarray | np.generic) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        kind = {"uint8": "u1", "float32": "f4"}.get(value.dtype.name, "f8")
        return {kind: base64.b64encode(value.astype(f"<{kind}").tobytes()).decode()}

    return json.dumps(message, default=pack)
