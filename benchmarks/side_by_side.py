"""What a visitor waits for, here and in another checkout, by turns: `side_by_side PATH [ROUNDS]`.

The other checkout needs a `.venv` with the `bench` extra. Each runs its own `latency`,
`first_surface` and `classroom clicks`, cut short; `classroom arrivals` is this one's for both.
"""

import os
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from .__main__ import ONE_THREAD
from .timing import print_header, print_row

HERE = Path(__file__).parents[1]
FIRST_CASE = "b.CASES = dict(list(b.CASES.items())[:1])"
OWN_RUNS = {
    "latency": f"{FIRST_CASE}; b.STARTS = 2; b.main()",
    "first_surface": f"{FIRST_CASE}; b.main()",
    "classroom": "b.LESSON_SECONDS = 10; b.main(['clicks'])",
}
ARRIVALS = "from benchmarks import serving; serving.LAGP[0] = {python!r}; b.main(['arrivals'])"
WARM_UP = "import lagp_engine; lagp_engine.warm_up()"
_TIME = re.compile(r"([\d.]+)[\d., ]* (m?s)\b")  # of several figures, the first


def main(other: Path, rounds: int = 1) -> None:
    pythons = {other: str(_python_of(other)), HERE: sys.executable}
    for checkout, python in pythons.items():
        _output(python, checkout, WARM_UP)
    seconds: dict[str, dict[Path, list[float]]] = defaultdict(lambda: defaultdict(list))
    for _ in range(rounds):
        for checkout, name, table in _tables(pythons):
            print(f"\n{name} in {checkout}\n\n{table}", file=sys.stderr, flush=True)
            for row, value in _times(table):
                seconds[row][checkout].append(value)
    print_header("Seconds", other.name, "This checkout", "Ratio")
    for row, found in seconds.items():
        if len(found) == 2:
            old, new = median(found[other]), median(found[HERE])
            print_row(row, f"{old:.3g}", f"{new:.3g}", f"{new / old:.2f}")


def _python_of(checkout: Path) -> Path:
    python = checkout / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if checkout == HERE or not python.exists():
        sys.exit(f"{checkout} must be another checkout, with a .venv: run `make bench` there once.")
    return python


def _tables(pythons: dict[Path, str]) -> Iterator[tuple[Path, str, str]]:
    for name, script in OWN_RUNS.items():
        for checkout, python in pythons.items():
            code = f"import benchmarks.{name} as b; {script}"
            yield checkout, name, _output(python, checkout, code)
    for checkout, python in pythons.items():
        code = f"import benchmarks.classroom as b; {ARRIVALS.format(python=python)}"
        yield checkout, "arrivals", _output(sys.executable, HERE, code)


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
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve(), *map(int, sys.argv[2:]))
