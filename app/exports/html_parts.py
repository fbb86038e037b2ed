"""What a page needs to stand without a server: a saved one, or a published site's."""

import json
from typing import Any

from bokeh.resources import Resources


def bokeh_script() -> str:
    return "\n".join(Resources(mode="inline", components=["bokeh"]).js_raw)


def json_in_script(value: Any) -> str:
    """No name in it can end the script element that holds it."""
    return json.dumps(value).replace("<", "\\u003c")
