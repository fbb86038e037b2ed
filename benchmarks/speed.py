"""All of `predict` beside R's laGP and laGPy, in time and RMSE; redraws docs/speed.png.

The data and settings are the same, each runs on one thread, and they take turns.
"""

import argparse
from typing import Any, NamedTuple

import numpy as np

import lagp_engine as lg
from lagp_engine.data import get_function

from .peers import PEERS, Answer, has_r
from .speed_picture import ENGINE, Point, draw
from .timing import FUNCTIONS, print_header, print_row, timed, workload


class Work(NamedTuple):
    changes: dict[str, Any]
    # Locations a turn for this engine and for each peer, at least: about half a second's worth.
    counts: tuple[int, int, int]
    is_scored: bool = True


WORK = {
    "ALC": Work({"method": "alc"}, (2000, 12, 6)),
    "Template; R's rays": Work({"method": "template"}, (5000, 50, 0)),
    "MSPE": Work({"method": "mspe"}, (1000, 6, 0)),
    "Fisher": Work({"method": "fisher"}, (1000, 6, 0)),
    "NN": Work({"method": "nn"}, (5000, 300, 8)),
    "NN, n = 200": Work({"method": "nn", "n": 200}, (250, 8, 2), is_scored=False),
    "ALC, θ per input": Work({"method": "alc", "local_theta": "per_input"}, (500, 12, 0)),
    "MSPE, θ per input": Work({"method": "mspe", "local_theta": "per_input"}, (150, 0, 0)),
    "NN, θ per input": Work({"method": "nn", "local_theta": "per_input"}, (500, 100, 0)),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--short", action="store_true", help="three minutes rather than ten")
    turns, scored = (3, 30) if parser.parse_args().short else (5, 60)
    if not has_r():
        print("R's laGP is not installed, and is left out.")
    print(f"Milliseconds a location, and RMSE on the same {turns * scored} locations.")
    print("Agreement is with the faster peer: designs compared / with the same sites /")
    print("and the same θ; on those, the largest gap of means over the SD of y.")
    print_header("Work", "Data", ENGINE, *PEERS, "Ratio (range)", "Agreement", "Means")
    points = []
    for label, work in WORK.items():
        for name in FUNCTIONS:
            points += _race(label, name, turns, scored * work.is_scored)
    draw(points)


def _race(label: str, name: str, turns: int, scored: int) -> list[Point]:
    """Print one row. The first `scored` locations of each turn count for the RMSE."""
    changes, counts, _ = WORK[label]
    emulator, locations = workload(name, turns * max(work.counts[0] for work in WORK.values()))
    emulator = emulator.replace(**changes)
    emulator.predict(locations[:1])
    answers: dict[str, list[Answer]] = {}
    for Q in np.split(locations, turns):
        for (who, ask), count in zip({ENGINE: _from_engine, **PEERS}.items(), counts, strict=True):
            if count and (answer := ask(emulator, Q[: max(count, scored)])):
                answers.setdefault(who, []).append(answer)

    times = {who: np.array([a.seconds for a in given]) for who, given in answers.items()}
    cells = {who: f"{1000 * np.median(seconds):.3g}" for who, seconds in times.items()}
    truth, points = get_function(name)(locations).reshape(turns, -1)[:, :scored], []
    for who in answers if scored else ():
        rmse = np.sqrt(np.mean(([answer.mean[:scored] for answer in answers[who]] - truth) ** 2))
        cells[who] += f" ({rmse:.3g})"
        points.append(Point(name, who, emulator.settings, 1000 * np.median(times[who]), rmse))

    verdict = ["–", "–", "–"]
    if peers := [peer for peer in PEERS if peer in times]:
        faster = min(peers, key=lambda peer: np.median(times[peer]))
        low, middle, high = np.quantile(times[faster] / times[ENGINE], [0, 0.5, 1])
        agreement = _agreement(answers[ENGINE], answers[faster], emulator.y.std())
        verdict = [f"{middle:.0f}× ({low:.0f}–{high:.0f})", *agreement]
    print_row(label, name, *(cells.get(who, "–") for who in (ENGINE, *PEERS)), *verdict)
    return points


def _from_engine(emulator: lg.Emulator, Q: np.ndarray) -> Answer:
    seconds, found = timed(emulator.predict, Q, threads=1, keep_sites=True)
    return Answer(seconds / len(Q), found.mean, found.theta, np.asarray(found.sites))


def _agreement(ours: list[Answer], theirs: list[Answer], spread: float) -> list[str]:
    # A likelihood can have two maxima, so equal sites do not imply an equal θ.
    alike = [
        (abs(one.theta[i] / other.theta[i] - 1) < 1e-3, abs(one.mean[i] - other.mean[i]) / spread)
        for one, other in zip(ours, theirs, strict=True)
        for i in range(len(other.mean))
        if set(one.sites[i]) == set(other.sites[i])
    ]
    differences = [difference for same_theta, difference in alike if same_theta]
    counts = (sum(len(answer.mean) for answer in theirs), len(alike), len(differences))
    return [" / ".join(map(str, counts)), f"{max(differences):.0e}" if differences else "–"]


if __name__ == "__main__":
    main()
