"""From an emulator and field data to the posterior of the parameters."""

from typing import Any, NamedTuple

import numpy as np

from ..analysis.bounds import Bounds
from ..analysis.trust import model_warnings
from ..arrays import Floats, Integers
from ..blas import one_blas_thread
from ..emulator import Emulator
from ..errors import InputError
from ..limits import checked_count
from ..running.threads import Progress
from .doubts import (
    copies_warnings,
    distance_warnings,
    emulator_warnings,
    misfit_warnings,
    noise_warnings,
    outlier_warnings,
    shape_warnings,
    thinness_warnings,
)
from .field import FieldSites, InputRoles, UniformPrior
from .forecasts import DRAWS_PER_VALUE, Forecaster, representatives
from .held_out import HeldOutSites
from .proposals import effective_size
from .results import Calibration, Posterior
from .sampling import Target, TriedValues, sample_until_enough, usual_tries
from .simulations import Simulator

_SAMPLES = 1000


class _Scored(NamedTuple):
    posterior: Posterior
    held_out: HeldOutSites
    about_noise: list[str]  # warnings that matter only if a discrepancy is favoured


@one_blas_thread()
def calibrate(
    emulator: Emulator,
    X_field: Any,
    y_field: Any,
    parameters: Any,
    discrepancy: bool = True,
    seed: int = 0,
    *,
    bounds: Bounds = None,
    threads: int | None = None,
    progress: Progress | None = None,
    client: Any = None,
) -> Calibration:
    """Find the values of a simulator's parameters at which it matches field data.

    A measurement is taken as simulator(x, u) + discrepancy(x) + noise.

    Args:
        emulator: Fitted to the simulator's runs, over both x and u.
        X_field: The other inputs at each measurement, in their order or by name; None if every
            input is a parameter. Equal rows are repeats at one site.
        y_field: The measurements.
        parameters: The inputs whose values are unknown, by name or position.
        discrepancy: Whether the result allows for a smooth bias. The other one comes with it.
        bounds: Of the uniform prior, in place of the runs' range: a pair for each parameter, or
            `{input: (low, high)}`. One number holds a parameter there.
        threads, progress, client: As in `Emulator.predict`.
    """
    if not isinstance(discrepancy, bool | np.bool_):
        raise InputError(f"discrepancy = {discrepancy!r} is not possible. Use True or False.")
    generator = np.random.default_rng(checked_count("seed", seed, 0))
    roles = InputRoles.of(emulator, parameters)
    prior = UniformPrior.of(roles, bounds)
    field = FieldSites.of(roles, X_field, y_field, len(prior.free))
    usual = usual_tries(len(prior.free))
    simulator = Simulator(roles, field.x, usual, progress, threads=threads, client=client)
    pool = TriedValues(simulator, prior, generator)

    def fits_to(field: FieldSites) -> list[_Scored]:
        kinds = (False, True) if len(field.x) > 1 else (False,)
        targets = [Target(pool, roles, field, has_discrepancy) for has_discrepancy in kinds]
        sample_until_enough(pool, targets)
        return [_scored(target, roles, generator) for target in targets]

    # A simulator that is best modelled in logs may still be measured with noise of one size.
    may_log = emulator.log_response and (field.y > 0).all()
    scales = [field.in_logs(), field] if may_log else [field]
    fits = max(map(fits_to, scales), key=lambda fits: fits[-1].held_out.score.sum())
    about_data = copies_warnings(field) + model_warnings(emulator, threads)
    found = _compared(fits, bool(discrepancy), about_data)
    simulator.finish()
    return found


def _scored(target: Target, roles: InputRoles, generator: np.random.Generator) -> _Scored:
    pool, likelihood, field, weights = target.pool, target.likelihood, target.field, target.weights
    prior = pool.prior
    pool.simulator.report()
    rows = _resampled(weights, pool.shares, generator)
    shares, samples = pool.shares[rows], prior.values(pool.shares[rows])
    draws = likelihood.draws(pool.simulated.part(rows), generator)
    held_out = HeldOutSites.of(likelihood, draws)
    noise = likelihood.unit * np.concatenate([part.noise for part in draws])
    # Where the emulator's error hides the noise, its median would be absurdly small.
    noise_sd = float(np.sqrt(np.mean(np.minimum(noise, np.quantile(noise, 0.98)) ** 2)))

    few = rows[representatives(shares, 16 + 8 * pool.unknowns)]
    errors = likelihood.draws(pool.simulated.part(np.repeat(few, DRAWS_PER_VALUE)), generator)
    forecaster = Forecaster(roles, likelihood, prior.values(pool.shares[few]), errors, noise_sd**2)
    fitted = forecaster.at_sites(pool.simulated.part(few))

    names, size = roles.names(roles.parameters), effective_size(weights)
    warnings = thinness_warnings(size) or shape_warnings(
        [names[k] for k in prior.free], shares, samples[:, prior.free]
    )
    warnings += outlier_warnings(field, fitted)
    warnings += distance_warnings(field, fitted.simulator, roles.emulator.y) or misfit_warnings(
        field, noise_sd, held_out.mean
    )
    emulator_sd = np.sqrt(np.mean(pool.simulated.part(few).scaled(field.logged)[1] ** 2))
    warnings += (about_emulator := emulator_warnings(float(emulator_sd), noise_sd, field))
    if unsupported := int(fitted.extrapolated.sum()):
        warnings.append(
            f"{unsupported:,} of the {len(field.y):,} field rows lie where the runs give no "
            "support, at the parameters found. Add runs there."
        )
    posterior = Posterior(
        names=names,
        estimate=_estimate(target, rows),
        discrepancy=target.has_discrepancy,
        noise_sd=noise_sd,
        warnings=tuple(warnings),
        bounds=np.column_stack([prior.low, prior.high]),
        samples=samples,
        effective_size=size,
        measured=field.y,
        fitted=fitted,
        held_out=held_out.mean[field.site] if len(field.x) > 1 else np.full(len(field.y), np.nan),
        _forecaster=forecaster,
    )
    about_noise = [] if about_emulator else noise_warnings(field, noise, noise_sd)
    return _Scored(posterior, held_out, about_noise)


def _resampled(weights: Floats, shares: Floats, generator: np.random.Generator) -> Integers:
    """Systematically, along the first parameter; then shuffled, so that any part is a sample."""
    order = np.argsort(shares[:, 0], kind="stable")
    marks = (np.arange(_SAMPLES) + generator.random()) / _SAMPLES
    return generator.permutation(order[np.searchsorted(np.cumsum(weights[order])[:-1], marks)])


def _estimate(target: Target, rows: Integers) -> Floats:
    """The mean, unless it fits clearly worse than most draws do; then the best of them."""
    pool, prior = target.pool, target.pool.prior
    values, fits = prior.values(pool.shares[rows]), target.likelihood(pool.simulated.part(rows))
    mean = np.clip(target.weights @ prior.values(pool.shares), prior.low, prior.high)
    is_typical = target.likelihood(pool.simulator.at(mean[None]))[0] >= np.quantile(fits, 0.2) - 0.5
    return mean if is_typical else values[fits.argmax()]


def _compared(fits: list[_Scored], discrepancy: bool, about_data: list[str]) -> Calibration:
    plain, biased = fits[0], fits[1] if len(fits) > 1 else None
    is_biased = biased is not None and biased.held_out.clearly_beats(plain.held_out)
    if biased and is_biased:
        about_data = [*biased.about_noise, *about_data]
    return Calibration.of(
        biased.posterior if biased else None, plain.posterior, is_biased, discrepancy, about_data
    )
