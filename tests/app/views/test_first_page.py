"""What keeps a start and a new page quick. The benchmarks time them."""

import subprocess
import sys

from bokeh.models import LayoutDOM
from lagp_app.session.state import State
from lagp_app.views.page import Dashboard

OPEN_PAGE = """
import sys
from lagp_app.session.state import State
from lagp_app.views.page import Dashboard
Dashboard(State({"size": "100"})).__panel__().get_root()
print(*sys.modules)
"""


def test_it_does_without_the_libraries_of_other_tabs():
    imported = subprocess.check_output([sys.executable, "-c", OPEN_PAGE], text=True).split()
    assert not {"holoviews", "pandas", "scipy.optimize", "scipy.stats"} & set(imported)


def test_more_inputs_and_controls_make_no_more_models():
    def count(function):
        page = Dashboard(State({"function": function, "size": "100"})).__panel__()
        return len(list(page.get_root().select({"type": LayoutDOM})))

    assert count("borehole") == count("gramacy-lee") < 40
