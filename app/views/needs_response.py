"""What stands in place of a tab that needs a response, while the table has none."""

from functools import partial

from ..session.dataset import NEEDS_RESPONSE
from ..session.state import State
from .controls import Group, Note, button, heading, toolbar

OFFER = (
    "To judge the design before you run it, take a test function with as many inputs as its "
    "response. Or upload the table again with its results."
)


def needs_response(state: State) -> Group:
    offers = [
        button(f"Try {data.trial.title}", partial(state.choose_response, data), data.trial.summary)
        for data in state.own
        if data.trial is not None
    ]
    text = Note(f"{NEEDS_RESPONSE}\n{OFFER}", "body", css_class="needs-response")
    return Group(heading("This tab needs a response"), text, toolbar(*offers))
