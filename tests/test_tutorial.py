"""The tutorial's code and commands run, agree, and give the figures that its text states."""

import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest
from lagp_app import cli

ROOT = Path(__file__).parents[1]


def blocks(language):
    text = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.S)


def test_its_examples_go_from_files_to_answers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "assets").mkdir()
    for table in (ROOT / "assets").glob("*.csv"):
        shutil.copy(table, "assets")
    made = {}
    exec("\n".join(blocks("python")), made)
    assert len(made["y"]) == 596
    assert made["emulator"].validation.rmse < 0.01 * made["y"].std()
    assert made["indices"].total == pytest.approx([0.3, 0.5, 0.3], abs=0.06)
    assert made["best"].x == pytest.approx([2.6, 60, 3], abs=0.1)
    assert made["best"].prediction.mean == pytest.approx(2.7, abs=0.05)
    assert made["runs"][0] == pytest.approx(made["best"].x, abs=0.3)
    found, made_with = made["found"], [0.03, 0.025]
    lower, upper = found.interval()
    assert all(lower < made_with)
    assert all(upper > made_with)
    misses = [found.without_discrepancy.held_out_rmse, found.held_out_rmse]
    assert misses == pytest.approx([1.25, 0.38], abs=0.03)
    assert made["real"].mean == pytest.approx(40.7, abs=0.1)

    for command in blocks("sh"):
        assert cli.main(shlex.split(command)[1:]) == 0
    runs = pd.read_csv("next.csv")
    assert runs[list(made["design"].input_names)].to_numpy() == pytest.approx(made["runs"])
    assert tuple(runs.columns) == made["design"].table_names
