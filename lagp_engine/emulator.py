"""The public face of the engine: checks what it is given, and hands the work on.

`fitting` is imported where it is used: a loaded model predicts without it.
"""

import dataclasses
import io
from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Self, cast

import numpy as np
from numpy.typing import ArrayLike

from .archive import Place
from .arrays import Flags, Floats, Integers
from .categories import Labels
from .checks import (
    check_spread,
    checked_errors,
    checked_groups,
    checked_labelled_design,
    checked_locations,
    checked_rows,
    checked_thetas,
)
from .columns import frame_of
from .errors import InputError
from .explanation import Explanation, StepWeights
from .frames import Declared
from .limits import checked_count
from .model.data import Runs
from .model.fitted import Model
from .model.saving import Extras, read_model, write_model
from .pickles import provide_stand_ins
from .results import JointPrediction, Prediction
from .running import growth
from .running.cases import one_case, withheld_rows
from .running.joint import MAX_PATH_POINTS, joint_prediction
from .running.predictor import Predictor
from .running.replay import log_likelihoods, replayed
from .running.requests import answered, distinct_sites, first_picks, request_for, thetas_for
from .running.solver import Request
from .running.stages import smoothed_theta
from .running.threads import Progress
from .running.tracing import trace_of, traced, traced_run
from .running.weights import explanation_of, step_weights
from .settings import MAX_LOCAL_SIZE, Settings
from .trace import Replay, Trace, checked_sizes
from .validation import Validation, validation_of

if TYPE_CHECKING:
    import pandas as pd

provide_stand_ins()


class Emulator:
    """A local approximate GP on the design (X, y). It never changes, so threads may share it.

    Args:
        X: (N, d) inputs: an array, a DataFrame, or a vector for one input. A column of text, or a
            pandas Categorical, is a category.
        y: (N,) responses.
        settings: The automatic model if None; see also `Settings.paper`.
        names: Of the inputs, in place of the columns of X.
        groups: A label for each row. Validation withholds the rows of one label together.
        errors: The known SD of each row's noise, in the units of y.
        categories: More inputs to take as categories, by name or position. Or `{input: labels}`,
            for an array that holds the labels' positions.
        threads, progress: For the building, as in `predict`. Later screening uses the same threads.

    Attributes:
        X, y, errors: Read-only copies of the design. X has each label as its position.
        input_names: The column names of X, if it had any.
        labels: Those of each category, by the input's position. See also `categories`.
        log_response: Whether the logarithm of y is modelled. Results are in the units of y.
        settings: What is used, with every "auto" worked out.
        nugget: The η of the searches, as a number.
        notes: What was ignored, changed or found wanting.
        validation: How it did on held-out runs; None without `calibrate`, but see `validate`.
        extras: What was saved with it.
    """

    def __init__(
        self,
        X: ArrayLike,
        y: ArrayLike,
        settings: Settings | None = None,
        *,
        names: Sequence[str] | None = None,
        groups: ArrayLike | None = None,
        errors: ArrayLike | None = None,
        categories: Declared = None,
        threads: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        settings = Settings() if settings is None else settings
        if not isinstance(settings, Settings):
            raise InputError(
                f"settings is a {type(settings).__name__}. Give Settings(...) or None."
            )
        from .fitting.effort import Effort
        from .fitting.pipeline import fitted

        effort, by_type = Effort(threads, progress), settings.scale == "learned"
        X, y, names, labels, notes = checked_labelled_design(X, y, names, categories, by_type)
        check_spread(y)
        runs = Runs(
            X=X,
            y=y,
            names=names,
            groups=checked_groups(groups, len(y)),
            errors=checked_errors(errors, len(y)),
            input_labels=tuple(labels.get(k, ()) for k in range(X.shape[1])) if labels else None,
            notes=notes,
        )
        self._set_up(fitted(runs, settings, effort), {}, threads)

    def _set_up(self, model: Model, extras: Extras, threads: int | None = None) -> None:
        self._model, self._solver, self._threads = model, Predictor.of(model), threads
        self._runs, self._suspects = model.data.runs, cast(Integers | None, None)
        self.X, self.y, self.input_names = self._runs.X, self._runs.y, self._runs.names
        self.errors, self.labels = self._runs.errors, self._runs.labels
        self.log_response = model.data.response.logged
        self.settings, self.nugget, self.notes = model.settings, model.nugget, model.notes
        self.validation, self.extras = validation_of(model), extras
        # These are worked out when they are first needed.
        self._unanchored: Self | None = None
        self._usual_validation = self.validation
        self._case_model = model if model.settings.calibrate else None
        self._last_larger: tuple[dict[str, Any], Predictor] | None = None

    @classmethod
    def _of(cls, model: Model, extras: Extras, threads: int | None) -> Self:
        emulator = object.__new__(cls)
        emulator._set_up(model, extras, threads)
        return emulator

    def replace(
        self, *, threads: int | None = None, progress: Progress | None = None, **changes: Any
    ) -> Self:
        """An emulator with other settings. It reuses the index and what was learned if it can."""
        from .fitting.effort import Effort
        from .fitting.pipeline import refitted

        threads = self._threads if threads is None else threads
        model = refitted(self._model, self.requested.replace(**changes), Effort(threads, progress))
        return self._of(model, self.extras, threads)

    def without_anchors(self, *, progress: Progress | None = None) -> Self:
        """The same local designs, predicting alone. `replace(anchors=0)` may learn other ones."""
        if self._unanchored is None and self.settings.anchors:
            from .fitting.effort import Effort
            from .fitting.pipeline import unanchored

            model = unanchored(self._model, Effort(self._threads, progress))
            self._unanchored = self._of(model, self.extras, self._threads)
        return self._unanchored or self

    def for_many_values(self) -> Self:
        """This emulator itself, for programs that ask: it does no work that they could skip."""
        return self

    def save(self, path: Place, extras: dict[str, Any] | None = None) -> None:
        """Write the data, the settings and all that was learned to one file, for `load_emulator`.

        `path` may be an open binary file. `extras` is any JSON to keep with it, as `self.extras`.
        """
        write_model(path, self._model, self.extras if extras is None else extras)

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the saved file, and so outlives changes to the internal modules."""
        self.save(file := io.BytesIO())
        return {"saved": file.getvalue()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "saved" in state:
            self._set_up(*read_model(io.BytesIO(state["saved"]), partial(_migrated, None)))
        else:
            from .fitting.migration import from_first_pickle

            self._set_up(from_first_pickle(state), {})

    @property
    def requested(self) -> Settings:
        """The settings as they were given, with their "auto"s."""
        return self._model.requested

    @property
    def summary(self) -> str:
        """What was chosen and why, in two plain sentences."""
        return self._model.summary

    @property
    def groups(self) -> Integers | None:
        """A number for the group of each row, if groups were given."""
        return self._runs.groups

    @property
    def categories(self) -> dict[str | int, Labels]:
        """The labels of each category, by the input's name if it has one."""
        names = self.input_names
        return {names[axis] if names else axis: known for axis, known in self.labels.items()}

    def labelled(self, points: ArrayLike) -> "pd.DataFrame":
        """Points such as `X` or the next runs, with the labels in place of their positions."""
        return frame_of(self.input_names, self.locations(points, "points"), {}, labels=self.labels)

    def locations(self, Q: ArrayLike, name: str = "Q") -> Floats:
        """The inverse: Q checked, as an array like `X`. Errors call it by `name`."""
        return checked_locations(Q, self.X.shape[1], self.input_names, name, self.labels)

    @property
    def anchors(self) -> Integers:
        """The rows of X that join every local design."""
        anchors = self._model.anchors
        return np.sort(self._solver.sites.row[anchors.sites if anchors else []])

    @property
    def case_rows(self) -> Integers:
        """The row of X of each case that can be validated. A slow model tries only the first."""
        return self._with_cases().learned.holdout.rows.copy()

    @property
    def is_exact(self) -> bool:
        """Whether every site is an anchor, so that this is one exact GP."""
        return self._solver.is_exact

    @property
    def log_inputs(self) -> Flags:
        """For each input: whether the model measures it by its logarithm."""
        inputs = self._solver.inputs
        return np.isin(np.arange(self.X.shape[1]), inputs.columns[inputs.logged])

    @property
    def suspect_rows(self) -> Integers:
        """Rows of X whose response looks wrong. They are used like any other."""
        if self._suspects is None:
            from .fitting.effort import Effort
            from .fitting.suspects import suspect_rows

            self._suspects = suspect_rows(self._model, Effort(self._threads))
        return self._suspects

    @property
    def lengthscales(self) -> Floats:
        """What each input is divided by, in its own units or their natural log; ∞ if constant.

        For a category, two labels count as 1 apart.
        """
        return self._solver.inputs.lengthscales(self.X.shape[1])

    @property
    def relevance(self) -> Floats:
        """Each input's range over its lengthscale, as a share of the largest."""
        reach = self._solver.inputs.reaches(self.X.shape[1])
        return reach / (reach.max() or 1.0)

    def predict(
        self,
        Q: ArrayLike,
        threads: int | None = None,
        keep_sites: bool = False,
        progress: Progress | None = None,
        *,
        theta: ArrayLike | None = None,
        client: Any = None,
        design_theta: bool = False,
    ) -> Prediction:
        """Predict at each row of Q from its own local design.

        Args:
            threads: All cores if None. The results do not depend on it.
            keep_sites: Keep each design, to look at or to `grow`.
            progress: Called with (done, total) in the calling thread. To cancel, raise from it.
            theta: A starting θ for each location, in place of the settings' one. With
                `local_theta="per_input"` it may have a column for each input.
            client: A `distributed.Client` to run on instead of threads.
            design_theta: Also report the θ of each local design's own sites. Anchors do not use it.
        """
        request = request_for(self._model, self.locations(Q), theta)
        solver = self._solver.for_pass(design_theta=design_theta)
        return answered(self._model, solver, request, threads, keep_sites, progress, client)

    def extrapolated(self, Q: ArrayLike) -> Flags:
        """`predict(Q).extrapolated`, without the cost of predicting."""
        return self._solver.whereabouts(self.locations(Q)).around.is_extrapolated

    def leave_one_out(
        self,
        rows: ArrayLike | None = None,
        threads: int | None = None,
        keep_sites: bool = False,
        progress: Progress | None = None,
        *,
        client: Any = None,
    ) -> Prediction:
        """Predict at rows of the design, all if None, each without its own row."""
        rows = np.arange(len(self.y)) if rows is None else checked_rows(rows, len(self.y))
        request = request_for(self._model, self.X[rows], left_out=rows)
        prediction = answered(
            self._model, self._solver, request, threads, keep_sites, progress, client
        )
        return dataclasses.replace(prediction, left_out=rows)

    def grow(
        self,
        prediction: Prediction,
        n: int,
        budget: int | None = None,
        *,
        threads: int | None = None,
        progress: Progress | None = None,
    ) -> Prediction:
        """Continue a prediction's designs, from their sites and θ, to size n.

        With a `budget` of extra sites in all, only the designs of greatest variance grow.
        """
        growth.check_growable(prediction, self._runs.fingerprint, self.requested, n)
        model = growth.model_of(prediction, self.requested, self.settings)
        solver = self._larger(n, threads, progress, **model)
        solver = solver.for_pass(design_theta=prediction.design_theta is not None)
        places = growth.locations_to_grow(prediction, solver.settings.n, budget)
        checked_rows(cast(Integers, prediction.sites).max(initial=0), len(self.y), "sites")
        request = self._continuing(solver, prediction, prediction.left_out)
        grown = answered(self._model, solver, request.part(places), threads, True, progress)
        return growth.merged(prediction, grown, places)

    def validate(
        self,
        cases: int | None = None,
        *,
        threads: int | None = None,
        progress: Progress | None = None,
    ) -> Validation:
        """`validation`; but also without `calibrate`, and on as many of the cases as asked for.

        The cases depend on the runs and the seed, and not on the method, the kernel or the sizes.
        """
        model = self._with_cases(threads, progress)
        if cases is not None:
            cases = checked_count("cases", cases, 1, len(model.learned.holdout))
        if (usual := self._usual_validation) and cases in (None, len(usual.rows)):
            return usual
        from .fitting.effort import Effort
        from .fitting.validating import validated

        effort = Effort(self._threads if threads is None else threads, progress)
        validation = cast(Validation, validation_of(validated(model, effort, cases)))
        self._usual_validation = usual if cases else validation
        return validation

    def trace(
        self,
        x: ArrayLike,
        *,
        start: ArrayLike | None = None,
        leave_out: int | None = None,
        theta: ArrayLike | None = None,
        progress: Progress | None = None,
        case: int | None = None,
        search_theta: ArrayLike | None = None,
        final_theta: ArrayLike | None = None,
        grow_to: int | None = None,
    ) -> Trace:
        """The search that `predict` runs at x, with every step kept; of its last stage.

        Args:
            start: Rows of X to take as the first picks, in this order.
            leave_out: A row of X to do without.
            theta, progress: As in `predict`.
            case: Do as the validation did for this case, at whose row x must lie.
            search_theta, final_theta: To repeat one location of a smoothed prediction: its
                `search_theta`, if it has one, and its `theta` or `input_thetas`.
            grow_to: Then continue the design to this size, as `grow` does.
        """
        location = self.locations(x, "x")
        if len(location) != 1:
            raise InputError(f"x holds {len(location)} locations. Give one, or use trace_joint.")
        if case is not None and not (leave_out is None and grow_to is None):
            raise InputError("A case has its own withheld rows and size. Give `case` alone.")
        solver, request, leave_out = self._one_design(location, leave_out, case)
        if (first := theta if search_theta is None else search_theta) is not None:
            request = request._replace(theta=thetas_for(self._model, first, 1))
        if search_theta is not None:
            solver = dataclasses.replace(solver, settings=solver.settings.replace(stages=1))
        run = partial(traced, runs=self._runs, progress=progress)
        picks = (
            None if start is None else first_picks(self._model, start, run(solver, request).pool)
        )
        last = None if final_theta is None else thetas_for(self._model, final_theta, 1)
        trace, grown_from = run(solver, request, first_picks=picks, final_theta=last), None
        if grow_to is not None and checked_count("grow_to", grow_to, 3) > len(trace.sites):
            solver, grown_from = self._larger(grow_to, None, progress), len(trace.sites)
            left_out = None if leave_out is None else [leave_out]
            request = self._continuing(solver, cast(Prediction, trace.prediction), left_out)
            trace = run(solver, request._replace(sites=None), first_picks=request.sites)
        withheld = None if case is None else withheld_rows(self._with_cases(), case)
        return dataclasses.replace(
            trace, left_out=leave_out, case=case, withheld=withheld, grown_from=grown_from
        )

    def explain(self, x: ArrayLike, **options: Any) -> Explanation:
        """The rows that make the mean at x, and their weights. It takes the options of `trace`."""
        trace = self.trace(x, **options)
        return explanation_of(*self._behind(trace), trace, self._model.data)

    def weights(self, trace: Trace) -> StepWeights:
        """As `explain`, at every step of one of this emulator's traces."""
        return step_weights(*self._behind(trace), trace, self._model.data)

    def predict_joint(self, path: ArrayLike) -> JointPrediction:
        """One design for all the rows of `path`, by ALC averaged over them.

        With `method="nn"`, it holds the rows nearest to the path. The result's `method` says which.
        """
        return cast(JointPrediction, self.trace_joint(path).prediction)

    def trace_joint(self, path: ArrayLike) -> Trace:
        """The search of `predict_joint`, with every step kept."""
        points = self.locations(path, "path")
        if not 1 <= len(points) <= MAX_PATH_POINTS:
            raise InputError(f"path holds {len(points)} locations. Give 1 to {MAX_PATH_POINTS}.")
        method = "nn" if self.settings.method == "nn" else "alc"
        solver = dataclasses.replace(self._solver, settings=self.settings.replace(method=method))
        request, batch, work = traced_run(solver, request_for(self._model, points[None]))
        prediction = joint_prediction(solver, points, batch, work.gp)
        return trace_of(solver, request, batch, work, prediction, self._runs)

    def replay(
        self,
        trace: Trace,
        Q: ArrayLike,
        sizes: Iterable[int] | None = None,
        *,
        leave_out: int | None = None,
    ) -> Replay:
        """The local GP of one of this emulator's traces over Q, at `sizes` or else at all of them.

        `leave_out` is the row that the trace did without, for a trace that does not know it.
        """
        points = self.locations(Q)
        chosen = trace.sizes if sizes is None else checked_sizes(trace, sizes)
        return replayed(*self._behind(trace, leave_out), trace, points, chosen)

    def smooth_theta(self, Q: ArrayLike, theta: ArrayLike, span: float) -> Floats:
        """Loess of log θ over the locations Q, as the setting `smooth` applies it."""
        self.settings.replace(smooth=span)
        locations = self.locations(Q)
        return smoothed_theta(
            self._solver, locations, thetas_for(self._model, theta, len(locations)), span
        )

    def log_likelihood(self, sites: ArrayLike, thetas: ArrayLike, prior: bool = True) -> Floats:
        """What the fit of a common θ maximises, up to a constant, on these rows of X."""
        chosen = distinct_sites(self._model, sites, "sites")
        values = checked_thetas(thetas)
        if not 1 <= len(chosen) <= MAX_LOCAL_SIZE:
            raise InputError(f"sites holds {len(chosen)} rows. Give 1 to {MAX_LOCAL_SIZE}.")
        request = request_for(self._model, self.X[np.zeros(values.size, int)])._replace(
            theta=values.ravel()
        )
        return log_likelihoods(self._solver, request, chosen, prior).reshape(values.shape)

    def _one_design(
        self, location: Floats, leave_out: int | None, case: int | None
    ) -> tuple[Predictor, Request, int | None]:
        """What searches at this location, and the row that it does without."""
        if case is None:
            rows = (
                None if leave_out is None else checked_rows([leave_out], len(self.y), "leave_out")
            )
            row = None if rows is None else int(rows[0])
            return self._solver, request_for(self._model, location, left_out=rows), row
        holdout = self._with_cases().learned.holdout
        row = int(holdout.rows[checked_count("case", case, 0, len(holdout) - 1)])
        if not np.array_equal(location[0], self.X[row]):
            raise InputError(f"Case {case} lies at row {row}, and x does not. Give X[{row}].")
        return *one_case(self._with_cases(), self._solver, case), row

    def _behind(self, trace: Trace, leave_out: int | None = None) -> tuple[Predictor, Request]:
        distinct_sites(self._model, trace.sites, "trace.sites")
        leave_out = trace.left_out if leave_out is None else leave_out
        solver, request, _ = self._one_design(trace.prediction.locations[:1], leave_out, trace.case)
        return self._larger(len(trace.sites)) if trace.grown_from else solver, request

    def _with_cases(self, threads: int | None = None, progress: Progress | None = None) -> Model:
        """A calibrated model has all that its cases need. Another gets it when first asked."""
        if self._case_model is None:
            from .fitting.effort import Effort
            from .fitting.pipeline import ready_to_validate

            effort = Effort(threads or self._threads, progress)
            self._case_model = ready_to_validate(self._model, effort)
        return self._case_model

    def _larger(
        self, n: int, threads: int | None = None, progress: Progress | None = None, **model: Any
    ) -> Predictor:
        """The last one is kept, since a calibrated model is validated anew for each size."""
        changes = growth.changes_for(self.requested, n) | model
        if (last := self._last_larger) is None or last[0] != changes:
            # `progress` counts locations, and none is done yet. But it may want to stop.
            waiting = progress and (lambda *_: progress(0, 1))
            larger = self.replace(threads=threads, progress=waiting, **changes)
            last = self._last_larger = changes, larger._solver
        return last[1]

    def _continuing(
        self, solver: Predictor, prediction: Prediction, left_out: ArrayLike | None
    ) -> Request:
        rows = None if left_out is None else checked_rows(left_out, len(self.y))
        theta = prediction.input_thetas if self.settings.per_input else prediction.theta
        request = request_for(self._model, self.locations(prediction.locations), theta, rows)
        return growth.continuing(solver, request, prediction)

    def __repr__(self) -> str:
        return f"Emulator({len(self.y)} rows, {self.X.shape[1]} inputs, {self.settings})"


def load_emulator(path: Place, *, threads: int | None = None) -> Emulator:
    """Read what `Emulator.save` wrote, in this or any earlier release. Nothing is learned anew.

    `threads` is as for `Emulator`: an earlier release's model is validated again.
    """
    return Emulator._of(*read_model(path, partial(_migrated, threads)), threads)


def _migrated(threads: int | None, header: dict[str, Any], arrays: dict[str, Any]) -> Model:
    from .fitting.migration import from_version_1

    return from_version_1(header, arrays, threads)
