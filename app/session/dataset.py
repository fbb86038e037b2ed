"""The data on a page: a sample of a test function, or a visitor's own table."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import lagp_engine as lg
from lagp_engine.analysis.region import is_count
from lagp_engine.categories import LabelsByInput
from lagp_engine.checks import checked_errors, checked_labelled_design
from lagp_engine.data import KnownFunction, functions_with, get_function
from lagp_engine.data.checked import Checked
from lagp_engine.frames import Declared

from ..runtime.cache import shared
from .fields import Levels
from .formula import Formula
from .roles import Roles

EXAMPLE_FILE = "heat-sink.csv"  # among the assets
EXAMPLE_NAME = "Heat sink (example)"
COOLING_NAME, COOLING_FIELD_NAME = "Cooling block (example)", "Cooling measurements (example)"
EXAMPLE_FILES = {
    EXAMPLE_NAME: EXAMPLE_FILE,
    COOLING_NAME: "cooling-runs.csv",
    COOLING_FIELD_NAME: "cooling-field.csv",
}

# Without a response nothing can be learned, and the searches see only the inputs' geometry.
GEOMETRY = lg.Settings.paper(scale="range", fit_theta=False, pool_replicates=True)
GEOMETRIC_METHODS = ("nn", "alc")
NEEDS_RESPONSE = (
    "This table has inputs alone. Predictions, learned settings, estimates of θ and the MSPE "
    "and Fisher criteria need a response."
)


@dataclass(frozen=True)
class Recipe:
    """All that determines a sample of a test function."""

    function: str | Formula  # a name in the catalogue, or a visitor's own
    plan: str
    size: int
    seed: int = 0
    noise: float = 0.0

    @classmethod
    def default(cls, function: str | Formula = "gramacy-lee") -> "Recipe":
        known = _known(function)
        return cls(function, known.plan, known.size)

    @property
    def known(self) -> KnownFunction:
        return _known(self.function)

    def sample(self) -> "Dataset":
        return shared.get(self, "dataset", self._sample)

    def _sample(self) -> "Dataset":
        known = self.known
        X, y = known.design(self.plan, self.size, self.seed, self.noise)
        return Dataset(
            name=known.title,
            X=X,
            y=y,
            input_names=known.input_names,
            response_name=known.response_name,
            recipe=self,
        )


def _known(function: str | Formula) -> KnownFunction:
    return function.known if isinstance(function, Formula) else get_function(function)


@dataclass(frozen=True, eq=False, kw_only=True)
class Dataset:
    """Runs X (N, d) and y (N,). The names may come from a file: show them as plain text."""

    name: str
    X: np.ndarray
    y: np.ndarray
    input_names: tuple[str, ...]
    response_name: str = "y"
    groups: np.ndarray | None = None  # a label for each run; those of one are held out together
    group_column: str | None = None  # of the uploaded table, if the labels came from there
    labels: LabelsByInput = field(default_factory=dict)  # of categories; X holds their positions
    errors: np.ndarray | None = None  # the known SD of each run's noise
    recipe: Recipe | None = None  # None for a table or arrays
    design: Any = None  # for an upload, how it was read
    table: Any = None  # and from what, for the other columns that a rule may name
    roles: Roles = field(default_factory=Roles)  # that the visitor gave the columns
    queries: Any = None  # for an upload, the optional query or test points
    source_file: str = ""  # in which `lines` count, also once a model is reopened; or none
    source_notes: tuple[str, ...] = ()  # on how that file was read
    is_served: bool = False  # every visitor has it, from the server
    given_truth: KnownFunction | None = None  # for arrays, if their owner knows it
    is_saved: bool = False  # the upload was a model's file
    has_response: bool = True  # if not, y is zero: good for designs and variances, not to show
    trial: KnownFunction | None = None  # gives the response of a table that has none
    whole: "Dataset | None" = None  # before rows were omitted
    omitted: tuple[int, ...] = ()  # rows of `whole`
    is_redrawn: bool = False  # other runs of the recipe's function, as a comparison draws them

    @classmethod
    def from_upload(
        cls, design: Any, queries: Any = None, table: Any = None, **more: Any
    ) -> "Dataset":
        """`table` is that from which the design was selected."""
        return cls(
            name=design.name,
            X=design.X,
            y=design.y if design.has_response else np.zeros(len(design.X)),
            input_names=tuple(design.input_names),
            response_name=design.response_name,
            labels=design.labels,
            errors=design.errors,
            design=design,
            table=table,
            queries=queries,
            source_file=(table or design).name if len(design.lines) else "",
            source_notes=table.notes if table else (),
            has_response=design.has_response,
            **more,
        )

    @classmethod
    def from_arrays(
        cls,
        X: ArrayLike,
        y: ArrayLike,
        errors: ArrayLike | None = None,
        categories: Declared = None,
    ) -> "Dataset":
        inputs, response, names, labels, _ = checked_labelled_design(X, y, None, categories)
        response_name = getattr(y, "columns", [getattr(y, "name", None)])[0]
        return cls(
            name="Your data",
            X=inputs,
            y=response,
            input_names=names or tuple(f"x{i + 1}" for i in range(inputs.shape[1])),
            response_name="y" if response_name is None else str(response_name),
            labels=labels,
            errors=checked_errors(errors, len(inputs)),
        )

    def with_truth(self, function: Callable[[np.ndarray], ArrayLike]) -> "Dataset":
        """`function` gives the noise-free response at points (m, d), within the runs' box."""
        if not callable(function):
            raise lg.InputError(
                f"truth must be a function of points (m, {self.dimension}), not of type "
                f"{type(function).__name__}. Pass the function itself, not its values."
            )
        known = KnownFunction(
            name="truth",
            title="The truth",
            summary="",
            formula=Checked(function, self.input_names),
            input_names=self.input_names,
            response_name=self.response_name,
            ranges=tuple(map(tuple, self.bounds.tolist())),
            size=len(self.X),
            location=self.opening_location,
        )
        known(self.X[: self.dimension + 2])  # not square, so that columns for rows fail here
        return replace(self, given_truth=known)

    def without(self, rows: Iterable[int]) -> "Dataset":
        """The same data less these rows of X."""
        whole = self.whole or self
        omitted = sorted({*self.omitted, *self.kept_rows[list(rows)].tolist()})
        by_row = {name: getattr(whole, name) for name in ("X", "y", "groups", "errors")}
        kept = {name: np.delete(v, omitted, axis=0) for name, v in by_row.items() if v is not None}
        return replace(whole, **kept, whole=whole, omitted=tuple(omitted))

    def fit(self, settings: lg.Settings, **options: Any) -> lg.Emulator:
        """The `options` are the emulator's `threads` and `progress`."""
        return lg.Emulator(
            self.X,
            self.y,
            settings,
            names=self.input_names,
            groups=self.groups,
            errors=self.errors,
            categories=self.labels or None,
            **options,
        )

    def trials(self) -> list["Dataset"]:
        """These inputs with each test function of as many, over their box, as the response."""
        return [
            replace(
                self,
                y=function.over(self.X),
                response_name=f"{name} (test function)",
                has_response=True,
                trial=function,
            )
            for name, function in functions_with(self.dimension).items()
        ]

    def check_settings(self, settings: lg.Settings) -> None:
        is_geometric = settings.method in GEOMETRIC_METHODS and not settings.fit_theta
        if not self.has_response and (settings.learns or not is_geometric):
            raise lg.InputError(f"{NEEDS_RESPONSE} Choose a test function as the response.")

    def is_selected_like(self, other: "Dataset") -> bool:
        """Whether both have the same inputs from one reading of one file."""
        is_same_table = self.table is not None and self.table is other.table
        return is_same_table and (self.input_names, self.labels) == (
            other.input_names,
            other.labels,
        )

    def runs_without_result(self, counted_as: str) -> tuple[np.ndarray, np.ndarray]:
        """The inputs of the failed runs, and of the pending ones."""
        none = np.empty((0, self.dimension))
        read = (getattr(self.design, kind, None) for kind in ("failed", "pending"))
        failed, pending = (none if rows is None else rows for rows in read)
        every = np.vstack([failed, pending])
        alike = {"failed": (every, none), "pending": (none, every), "ignore": (none, none)}
        return alike.get(counted_as, (failed, pending))

    def named_levels(self, levels: Levels) -> dict[int, list[Any]]:
        """With labels for their positions. What a link says of other data is passed over."""
        named: dict[int, list[Any]] = {}
        for axis, values in levels:
            labels = enumerate(self.labels.get(axis, ()))
            chosen = [label for position, label in labels if position in values]
            named[axis] = chosen if axis in self.labels else list(values)
        return {axis: values for axis, values in named.items() if values and axis < self.dimension}

    def name_rows(self, rows: Iterable[int]) -> str:
        """Rows of X as a user finds them: "lines 7, 12" of the file, or else "rows 5, 10"."""
        from lagp_engine.data.tables.table import list_lines  # and with it pandas

        return list_lines(self.lines[list(rows)], self.line_word)

    def locate_rows(self, rows: Iterable[int]) -> str:
        """As in "lines 7, 12 of runs.csv", for where it is not plain which file is meant."""
        return self.name_rows(rows) + f" of {self.source_file}" * bool(self.source_file)

    @property
    def lines(self) -> np.ndarray:
        """For each row of X, its line in the file; without a file, its row as in Python."""
        return self.design.lines[self.kept_rows] if self._has_lines else self.kept_rows

    @property
    def line_word(self) -> str:
        return self.design.line_word if self._has_lines else "row"

    @property
    def line_title(self) -> str:
        """For a CSV column of `lines`. It gives way to an input of the same name."""
        title = self.line_word
        while title in self.input_names:
            title += "_number"
        return title

    @property
    def _has_lines(self) -> bool:
        """A design of the first release has none."""
        return self.design is not None and len(self.design.lines) > 0

    @property
    def notes(self) -> tuple[str, ...]:
        """How the file was read, and what was dropped then or since. Warnings are `Caution`s."""
        if self.design is None and self.whole is None:
            return ()
        from lagp_engine.data.tables import Caution  # and with it pandas

        notes = [*self.source_notes]
        if self.design is not None:
            notes += [note for note in self.design.notes if isinstance(note, Caution)]
        if self.whole is not None:
            notes.append(Caution(f"Fitted without {self.whole.name_rows(self.omitted)}."))
        return tuple(dict.fromkeys(notes))

    @property
    def kept_rows(self) -> np.ndarray:
        """For each row of X, its row in `whole`."""
        return np.delete(np.arange(len(self.X) + len(self.omitted)), list(self.omitted))

    @property
    def usual_settings(self) -> lg.Settings:
        return lg.Settings() if self.has_response else GEOMETRY

    @property
    def is_own(self) -> bool:
        """A visitor's own data are never shared, and no link leads to them."""
        return self.recipe is None and not self.is_served

    @property
    def key(self) -> "Recipe | Dataset | None":
        """Names the data in the shared cache; None keeps a visitor's own data out of it."""
        return None if self.is_own or self.omitted or self.is_redrawn else self.recipe or self

    @property
    def dimension(self) -> int:
        return self.X.shape[1]

    @property
    def truth(self) -> KnownFunction | None:
        """The noise-free function, where it is known."""
        return self.recipe.known if self.recipe else self.given_truth

    @cached_property
    def extent(self) -> np.ndarray:
        """Lowest and highest value of each input among the runs, (d, 2)."""
        return np.column_stack([self.X.min(axis=0), self.X.max(axis=0)])

    @cached_property
    def bounds(self) -> np.ndarray:
        """The function's box, or else the `extent`; never of zero width."""
        if self.truth:
            return self.truth.bounds
        low, high = self.extent.T
        pad = np.where(low == high, np.maximum(np.abs(low), 1) / 2, 0)
        return np.column_stack([low - pad, high + pad])

    @cached_property
    def counts(self) -> list[bool]:
        """For each input: whether it moves in whole steps, as a count, switch or category does."""
        return [
            axis in self.labels or (not self.recipe and is_count(values))
            for axis, values in enumerate(self.X.T)
        ]

    def placed(self, x: tuple[float, ...]) -> tuple[float, ...]:
        """`x`, with each category at the nearest position of a label."""
        return tuple(
            float(min(max(round(value), 0), len(self.labels[axis]) - 1))
            if axis in self.labels
            else value
            for axis, value in enumerate(x)
        )

    @property
    def opening_location(self) -> tuple[float, ...]:
        if self.truth:
            return self.truth.location
        middle = np.median(self.X, axis=0)
        for axis in self.labels:
            middle[axis] = np.bincount(self.X[:, axis].astype(int)).argmax()
        return tuple(middle.tolist())

    @property
    def opening_axes(self) -> tuple[int, ...]:
        return (0, 1)[: self.dimension]
