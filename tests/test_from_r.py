"""The example of docs/from-r.md gives the numbers that R's laGP 1.5-9 gave."""

import re
from pathlib import Path

import pytest

PAGE = (Path(__file__).parents[1] / "docs" / "from-r.md").read_text(encoding="utf-8")
R_ROWS = (
    "498 259 177 20 218 300 143 491 136 293 61 95 237 25 305 "
    "174 169 184 471 225 437 341 102 266 87 454 479 158 457 42"
)


def test_the_example_and_known_lengthscales_agree_with_r():
    names = {}
    exec(re.search(r"```python\n(.*?)```", PAGE, re.S)[1], names)
    lg, X, y, settings, p = (names[name] for name in ("lg", "X", "y", "settings", "p"))
    stated = dict(re.findall(r"\| `p\.(\w+)` \| ([\d.e-]+) \|", PAGE))
    for name, in_r in {"mean": 0.5982081374, "var": 8.219088743e-06, "theta": 0.1877346164}.items():
        assert getattr(p, name)[0] == pytest.approx(in_r, 1e-5)
        assert float(stated[name]) == pytest.approx(in_r, 5e-5)
    assert set(p.sites[0] + 1) == set(map(int, R_ROWS.split()))

    known = settings.replace(scale=(0.3, 0.8), theta=1, fit_theta=False)
    scaled = lg.Emulator(X, y, known).predict([[0.3, 0.6]])
    assert [*scaled.mean, *scaled.var] == pytest.approx([0.5981737496, 6.396907512e-06], 1e-7)
