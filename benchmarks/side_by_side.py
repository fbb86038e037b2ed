"""What a user waits for, here and in another checkout, by turns: `side_by_side PATH`.

The other checkout needs a `.venv` with the `bench` extra. Each runs its own benchmarks, cut
short; only `arrivals` is this one's for both.
"""

import argparse
import os
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from statistics import median

from .__main__ import ONE_THREAD
from .timing import print_header, print_row

HERE = Path(__file__).parents[1]
FIRST_CASE = "b.CASES = dict(list(b.CASES.items())[:1])"
LOCATION_COSTS = """
b.print_header("What", "Measured")
for name in b.FUNCTIONS:
    for method in ("nn", "alc", "mspe"):
        seconds = b.cost(*b.workload(name, 1000, method=method))
        b.print_row(f"1000 locations, {method} on {name}", f"{1000 * seconds:.3f} s")
"""
AUTOMATIC_MODEL = """
b.print_header("Automatic model", "Building", "1000 locations")
b.lg.Emulator(*b.get_function("borehole").design(size=700))
for name, plan, size, noise in [
    ("borehole", "lhs", 100, 0.0),
    ("piston", "lhs", 600, 0.0),
    ("friedman", "grid", 1024, 0.0),
    ("friedman", "lhs", 4000, 0.2),
    ("borehole", "lhs", 4000, 0.0),
    ("gramacy-lee", "grid", 40401, 0.0),
    ("borehole", "lhs", 1_000_000, 0.0),
]:
    function = b.get_function(name)
    seconds, emulator = b.timed(b.lg.Emulator, *function.design(plan, size, noise=noise))
    cost = b.cost(emulator, function.design("uniform", 300, seed=1)[0])
    b.print_row(f"{name}, {plan} of {size}", f"{seconds:.2f} s", f"{1000 * cost:.3f} s")
"""
# A module of `benchmarks`, and what to do with it as `b`.
PARTS = {
    "engine": ("timing", LOCATION_COSTS),
    "automatic": ("timing", AUTOMATIC_MODEL),
    "compiling": ("scaling", "b.print_header('What', 'Measured'); b._start_up()"),
    "latency": ("latency", f"{FIRST_CASE}; b.STARTS = 2; b.main()"),
    "first_surface": ("first_surface", f"{FIRST_CASE}; b.main()"),
    "classroom": ("classroom", "b.LESSON_SECONDS = 10; b.main(['clicks'])"),
    "arrivals": ("classroom", "b.main(['arrivals'])"),
}
WARM_UP = "import lagp_engine; lagp_engine.warm_up()"
_TIME = re.compile(r"([\d.]+)[\d., ]* (m?s)\b")  # of several figures, the first


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=lambda text: Path(text).resolve(), metavar="PATH")
    parser.add_argument("--rounds", type=int, default=1, help="the medians are shown")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    args = parser.parse_args()
    pythons = {args.other: str(_python_of(args.other)), HERE: sys.executable}
    for checkout, python in pythons.items():
        _output(python, checkout, WARM_UP)
    seconds: dict[str, dict[Path, list[float]]] = defaultdict(lambda: defaultdict(list))
    for _, part, checkout in product(range(args.rounds), args.only, pythons):
        table = _table(part, checkout, pythons[checkout])
        print(f"\n{part} in {checkout}\n\n{table}", file=sys.stderr, flush=True)
        for row, value in _times(table):
            seconds[row][checkout].append(value)
    print_header("Seconds", args.other.name, "This checkout", "Ratio")
    for row, found in seconds.items():
        if len(found) == 2:
            old, new = median(found[args.other]), median(found[HERE])
            print_row(row, f"{old:.3g}", f"{new:.3g}", f"{new / old:.2f}")
        elif HERE in found:
            print_row(row, "–", f"{median(found[HERE]):.3g}", "–")


def _python_of(checkout: Path) -> Path:
    python = checkout / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if checkout == HERE or not python.exists():
        sys.exit(f"{checkout} must be another checkout, with a .venv: run `make bench` there once.")
    return python


def _table(part: str, checkout: Path, python: str) -> str:
    module, script = PARTS[part]
    code = f"import benchmarks.{module} as b\n{script}"
    if part != "arrivals":
        return _output(python, checkout, code)
    its_server = f"from benchmarks import serving; serving.LAGP[0] = {python!r}"
    return _output(sys.executable, HERE, f"{its_server}\n{code}")


def _output(python: str, folder: Path, code: str) -> str:
    command = [python, "-c", code]
    return subprocess.check_output(command, cwd=folder, env=os.environ | ONE_THREAD, text=True)


def _times(table: str) -> Iterator[tuple[str, float]]:
    """Each cell of a Markdown table that holds a time, named by its row and its column."""
    lines = [line.strip("|").split("|") for line in table.splitlines() if line.startswith("|")]
    (_, *columns), _, *rows = [[cell.strip() for cell in line] for line in lines]
    for name, *cells in rows:
        for column, cell in zip(columns, cells, strict=False):
            if found := _TIME.match(cell):
                label = f"{name}: {column.lower()}" if len(columns) > 1 else name
                yield label, float(found[1]) / (1000 if found[2] == "ms" else 1)


if __name__ == "__main__":
    main()
