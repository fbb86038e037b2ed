"""What is given: which inputs are parameters, their prior, and the field data by site."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ..analysis.bounds import Bounds, checked_box
from ..arrays import Flags, Floats, Integers
from ..categories import LabelsByInput
from ..checks import checked_design, checked_locations
from ..emulator import Emulator
from ..errors import InputError
from ..frames import position_of

MAX_PARAMETERS = 12
MAX_FIELD_SITES = 1000  # each costs a prediction for every value that is tried


@dataclass(frozen=True, eq=False)
class InputRoles:
    """An emulator's inputs, as parameters u and as the conditions x of a measurement."""

    emulator: Emulator
    parameters: Integers
    conditions: Integers

    @classmethod
    def of(cls, emulator: Emulator, parameters: Any) -> Self:
        if not isinstance(emulator, Emulator):
            raise InputError(f"emulator is a {type(emulator).__name__}. Give an Emulator of runs.")
        if isinstance(parameters, Mapping):
            raise InputError("parameters takes a list of inputs. Give their ranges as bounds=.")
        count = emulator.X.shape[1]
        keys = list(parameters) if np.iterable(parameters) else [parameters]
        keys = [parameters] if isinstance(parameters, str) else keys
        axes = [position_of(key, emulator.input_names, count, "parameters") for key in keys]
        if isinstance(parameters, set | frozenset):  # whose own order changes from run to run
            axes.sort()
        roles = cls(emulator, np.array(axes, np.int64), np.setdiff1d(np.arange(count), axes))
        _check_parameters(roles.names(roles.parameters), [axis in emulator.labels for axis in axes])
        return roles

    def names(self, axes: Integers) -> tuple[str, ...]:
        names = self.emulator.input_names
        return tuple(names[axis] if names else f"x{axis + 1}" for axis in axes)

    @property
    def labels(self) -> dict[int, tuple[str, ...]]:
        """Of the categories, by their position among the conditions."""
        known = self.emulator.labels
        return {k: known[axis] for k, axis in enumerate(self.conditions) if axis in known}

    def checked(self, X: Any, name: str, rows: int = 1) -> Floats:
        """Conditions as an array. If the simulator has none, X may be None, for so many `rows`."""
        count, names = len(self.conditions), self.names(self.conditions)
        if not count:
            if X is not None and np.size(X) and not hasattr(X, "columns"):
                raise InputError(f"Every input is a parameter, so {name} has no use. Give None.")
            return np.zeros((rows if X is None or np.ndim(X) < 2 else len(X), 0))
        if X is None or (not hasattr(X, "columns") and _width(X) not in (None, count)):
            raise InputError(
                f"{name} needs a column for each input that is no parameter, in this order: "
                f"{', '.join(names)}."
            )
        given = names if self.emulator.input_names else None
        return checked_locations(X, count, given, name, self.labels)

    def joined(self, x: Floats, u: Floats) -> Floats:
        """The emulator's locations for each u in turn at every x."""
        points = np.empty((len(u), len(x), self.emulator.X.shape[1]))
        points[:, :, self.conditions], points[:, :, self.parameters] = x, u[:, None]
        return points.reshape(-1, points.shape[2])

    def coordinates(self, x: Floats) -> Floats:
        """For the discrepancy's distances: the runs span 1, and two labels lie 1 apart.

        Many inputs are shrunk, so that sites lie about as far apart as with two.
        """
        columns = [np.zeros((len(x), 1))]
        for axis, values in zip(self.conditions, x.T, strict=True):
            runs = self.emulator.X[:, axis]
            if labels := self.emulator.labels.get(axis):
                columns.append(np.eye(len(labels))[values.astype(int)] / np.sqrt(2))
                continue
            if self.emulator.log_inputs[axis]:
                values, runs = np.log(np.maximum(values, 1e-3 * runs.min())), np.log(runs)
            span = np.ptp(runs) or abs(runs[0]) or 1.0
            columns.append(np.clip((values - runs.min()) / span, -1e6, 1e6)[:, None])
        return np.hstack(columns) / np.sqrt(max(len(self.conditions) / 2, 1))


def check_given(
    X: Floats,
    names: tuple[str, ...],
    labels: LabelsByInput,
    parameters: tuple[str, ...],
    bounds: Bounds,
    X_field: Floats,
) -> None:
    """Refuse what can be told from the runs alone, before an emulator is fitted to them."""
    axes = np.array([names.index(name) for name in parameters])
    _check_parameters(parameters, [axis in labels for axis in axes])
    low, high = _checked_bounds(X, names, axes, bounds)
    _check_field_size(len(X_field), len(np.unique(X_field, axis=0)), int(np.sum(high > low)))


def _checked_bounds(X: Floats, every: tuple[str, ...], axes: Integers, bounds: Bounds) -> Floats:
    """The lowest and the highest values of the parameters, which are the inputs `axes`."""
    names = tuple(every[axis] for axis in axes)
    if isinstance(bounds, Mapping):
        given = {position_of(key, every, len(every), "bounds"): bounds[key] for key in bounds}
        for axis in given.keys() - set(axes):
            raise InputError(f"{every[axis]} is no parameter, so it takes no bounds.")
        bounds = {list(axes).index(axis): pair for axis, pair in given.items()}
    low, high = box = checked_box(X[:, axes], names, bounds).T
    for name, runs, start, end in zip(names, X[:, axes].T, low, high, strict=True):
        if not np.ptp(runs) and (start != end or start != runs[0]):
            raise InputError(f"{name} is {runs[0]:g} in every run. Add runs that vary it.")
    if (low == high).all():
        raise InputError("No parameter has a range of values to choose from. Give one a range.")
    return box


def _width(X: Any) -> int | None:
    shape = np.asarray(X, object).shape
    return shape[1] if len(shape) == 2 else None


def _check_parameters(names: tuple[str, ...], are_categories: list[bool]) -> None:
    if not names:
        raise InputError("There is no parameter to fit. Name the inputs whose values are unknown.")
    if len(set(names)) < len(names):
        raise InputError("A parameter is named twice. Name each once.")
    if len(names) > MAX_PARAMETERS:
        raise InputError(
            f"There are {len(names)} parameters, more than the limit of {MAX_PARAMETERS}. Give "
            "those that matter least a value in the field data."
        )
    for name in np.array(names)[are_categories]:
        raise InputError(
            f"{name} is a category, and only numbers can be fitted. Give it a label in the field "
            "data; to choose among labels, compare the held-out errors under each."
        )


def _check_field_size(rows: int, sites: int, unknowns: int) -> None:
    if rows < (needed := unknowns + 2):
        raise InputError(
            f"The field data have {rows} different row(s): too few for {unknowns} parameter(s) "
            f"and the noise. Give at least {needed}, and better many."
        )
    if sites > MAX_FIELD_SITES:
        raise InputError(
            f"The field data have {sites:,} different sites, more than the limit of "
            f"{MAX_FIELD_SITES:,}. Round their inputs, so that neighbours count as repeats of "
            "one site, or give a sample of the rows."
        )


@dataclass(frozen=True, eq=False)
class UniformPrior:
    """Uniform in the user's units. A share is a place from 0 to 1 in one parameter that is `free`.

    Where the emulator takes a logarithm, so do the shares: the search then sees every decade.
    """

    low: Floats
    high: Floats
    logged: Flags

    @classmethod
    def of(cls, roles: InputRoles, bounds: Bounds) -> Self:
        emulator, axes = roles.emulator, roles.parameters
        low, high = _checked_bounds(
            emulator.X, roles.names(np.arange(emulator.X.shape[1])), axes, bounds
        )
        return cls(low, high, emulator.log_inputs[axes] & (low > 0))

    @property
    def free(self) -> Integers:
        return np.flatnonzero(self.high > self.low)

    def values(self, shares: Floats) -> Floats:
        """Of all the parameters."""
        places = np.zeros((len(shares), len(self.low)))
        places[:, self.free] = shares
        values = self.low + places * (self.high - self.low)
        low, high = self.low[self.logged], self.high[self.logged]
        values[:, self.logged] = low * (high / low) ** places[:, self.logged]
        return np.clip(values, self.low, self.high)

    def log_density(self, shares: Floats) -> Floats:
        return np.log(self.values(shares)[:, self.logged]).sum(axis=1)


@dataclass(frozen=True, eq=False)
class FieldSites:
    """The measurements, and the different values of x at which they were made.

    Attributes:
        X, y, site: A row for each measurement.
        used: False for the copies, in a table whose every repeat is a copy.
        logged: Whether noise and discrepancy are added to the logarithm of y.
    """

    X: Floats
    y: Floats
    site: Integers
    used: Flags
    x: Floats
    logged: bool = False

    @classmethod
    def of(cls, roles: InputRoles, X: Any, y: Any, unknowns: int) -> Self:
        if not (values := np.asarray(y, object)).ndim:
            raise InputError("y_field is a single value. Give a measurement for each field row.")
        _check_field_size(values.size, 0, unknowns)
        points = roles.checked(X, "X_field", len(y))
        try:
            response = checked_design(np.zeros(len(points)), y)[1]
        except InputError as error:
            raise InputError(f"In the field data: {error}") from None
        x, site = np.unique(points, axis=0, return_inverse=True)
        site, used = site.ravel(), np.ones(len(points), bool)
        firsts = np.unique(np.column_stack([site, response]), axis=0, return_index=True)[1]
        if len(firsts) == len(x):
            used = np.isin(np.arange(len(points)), firsts)
        _check_field_size(int(used.sum()), len(x), unknowns)
        return cls(points, response, site, used, x)

    def in_logs(self) -> Self:
        return replace(self, logged=True)

    def scaled(self, y: Floats) -> Floats:
        return np.log(y) if self.logged else y

    @property
    def counts(self) -> Integers:
        return np.bincount(self.site[self.used])

    @property
    def means(self) -> Floats:
        return np.bincount(self.site[self.used], self.scaled(self.y[self.used])) / self.counts

    @property
    def scatter(self) -> float:
        """The sum of squares within sites."""
        return float(np.sum((self.scaled(self.y) - self.means[self.site])[self.used] ** 2))

    @property
    def repeats(self) -> int:
        return int(self.used.sum()) - len(self.x)
