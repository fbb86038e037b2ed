"""Leagues in the terminal: a table that fills in on standard error, and ends on standard output."""

import sys
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any, TextIO

import numpy as np
from tqdm import tqdm

from lagp_engine.studies.league import League, play
from lagp_engine.studies.paper import Experiment, Published

from ..exports.study_text import as_markdown, caption, headline
from .running import interruptibly, progress_bar
from .terminal import one_line


@dataclass
class Scoreboard:
    stream: TextIO
    results: list[tuple[Experiment, League]] = field(default_factory=list)

    def follow(self, experiment: Experiment, threads: int | None) -> None:
        """Run to the end or to Ctrl-C, and print what there is by then."""
        leagues = [League({})]
        try:
            with ExitStack() as stack:
                interruptibly(lambda: _play(experiment, threads, leagues, stack))
        finally:
            if (league := leagues[0]).outcomes:
                self.results.append((experiment, league))
                title = one_line(experiment.title)
                table = as_markdown(league, experiment.published)
                lines = [headline(league), f"{title}. {caption(league)}", "", *table]
                print(
                    "\n" * (len(self.results) > 1) + "\n".join(lines), file=self.stream, flush=True
                )

    def columns(self) -> dict[str, Any]:
        """All tables as one, told apart by N, with any published figures beside them."""
        tables = [_columns(experiment, league) for experiment, league in self.results]
        return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def _play(
    experiment: Experiment, threads: int | None, latest: list[League], stack: ExitStack
) -> None:
    advance = stack.enter_context(progress_bar("Comparing", " fits"))
    lines: list[tqdm] = []
    for league in play(
        experiment.problem,
        experiment.names,
        experiment.rules,
        experiment.repetitions,
        progress=lambda done, total: advance(int(done), int(total)),
        threads=threads,
    ):
        latest[0] = league
        for place, text in enumerate(as_markdown(league) if sys.stderr.isatty() else []):
            if place == len(lines):
                line = tqdm(bar_format="{desc}", leave=False, position=place + 1)
                lines.append(stack.enter_context(line))
            lines[place].set_description_str(text)


def _columns(experiment: Experiment, league: League) -> dict[str, Any]:
    fitted = round(np.mean([tests.fitted for tests in league.tests]))
    columns: dict[str, Any] = {"N": [fitted] * len(league.outcomes)}
    if experiment.published:
        rows = [experiment.published.get(row.method) for row in league.standings()]
        for name in Published._fields:
            columns[f"paper_{name}"] = [getattr(row, name, np.nan) for row in rows]
    return league.columns(columns)
