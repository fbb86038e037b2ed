import gc
import os
from pathlib import Path

# On small matrices BLAS threads only wait for each other, and on a busy machine for long.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# As in the server: the libraries hold millions of objects, which each full collection would walk.
gc.set_threshold(50_000)


def pytest_collection_modifyitems(items):
    """The manual's long examples run first. At the end they would leave one worker idle."""
    items.sort(key=lambda item: item.path.parent != Path(__file__).parent)
