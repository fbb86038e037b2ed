"""What a calibration expects of the real system at the page's x."""

from __future__ import annotations

import numpy as np

import lagp_engine as lg
from lagp_engine.calibration.forecasts import FieldPrediction

from ...plots.profiles import short, written
from ...runtime.jobs import Run
from ...session.state import State
from ..controls import Note
from ..inquiry import Inquiry


class RealSystemAtX:
    def __init__(self, state: State) -> None:
        self._state = state
        self._found: lg.Calibration | None = None
        self._data = state.data  # of which that was found
        self.note = Note(style="body", css_class="field-prediction")
        self.inquiry = Inquiry(state, "explore", lambda result: None)
        state.param.watch(self._ask, ["x", "tab"], precedence=2)
        state.param.watch(self._write, "interval")
        self.inquiry.param.watch(self._write, "caveat")

    def follow(self, found: lg.Calibration | None) -> None:
        self._found, self._data, self.note.text = found, self._state.data, ""
        self._ask()
        self._write()

    def _ask(self, *events: object) -> None:
        if (found := self._found) is None or self._data is not self._state.data:
            self.inquiry.withdraw()
            return
        names = self._state.data.input_names
        x = [self._state.x[names.index(name)] for name in found.fitted.input_names]

        def work(run: Run) -> FieldPrediction:
            return found.predict(np.array([x]), run.threads)

        self.inquiry.ask((found.posteriors[0], x), work, urgent=True)

    def _write(self, *events: object) -> None:
        if self.inquiry.caveat:
            return  # The last line names its own x. To clear it would make the plots jump.
        data, of, real = self._data, self._state.interval, self.inquiry.result
        places = [
            f"{name} = {real.labels[k][int(value)]}"
            if k in real.labels
            else f"{name} = {short(value, data.bounds[data.input_names.index(name)])}"
            for k, (name, value) in enumerate(zip(real.input_names, real.locations[0], strict=True))
        ]
        [(mean, lower, upper)] = written(real, of)
        at = f" at x ({', '.join(places)})" * bool(places)
        noise = "of a new measurement" if of == "observation" else "without noise"
        self.note.text = (
            f"The real system{at}: {data.response_name} = {mean}, with a 95% interval {noise} "
            f"from {lower} to {upper}."
            + " The runs give no support there."
            * bool(real.extrapolated[0])
        )
