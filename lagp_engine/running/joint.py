"""The joint prediction at locations that share one design."""

import numpy as np

from ..arrays import Floats
from ..blas import one_blas_thread
from ..kernels.likelihood import LocalGP, query_columns
from ..kernels.predict import Batch
from ..kernels.problem import REPLICATES
from ..results import JointPrediction
from .predictor import LOWEST_DF, Predictor

MAX_PATH_POINTS = 2000  # their covariance then takes 32 MB


def joint_prediction(solver: Predictor, path: Floats, batch: Batch, gp: LocalGP) -> JointPrediction:
    """From the factor that the kernel left: cov = σ² (K − Uᵀ D⁻¹ U), and the noise beside it."""
    (theta,), (input_thetas,) = solver.thetas_used(batch, path.shape[1])
    size, nugget = batch.size[0], float(batch.nugget[0])
    if anchoring := solver.anchoring:
        u, inverse = anchoring.columns(batch)
        prior = solver.correlations(batch.points[0] * anchoring.gp.stretch, 1.0, np.zeros(0))
    else:
        # Each trend term is a row of the factor, and costs one degree of freedom.
        observations = solver.design.observed[batch.sites[0, :size], REPLICATES].sum()
        rows = size + round(observations - batch.df[0])
        u = query_columns(gp, rows, len(path))
        inverse = gp.inverse[0, :rows]
        prior = solver.correlations(batch.points[0], theta, batch.input_thetas[0])
    with one_blas_thread():
        remaining = prior - (u.T * inverse) @ u

    at = solver.whereabouts(path, batch)
    parts = solver.moments(batch.mean[0], batch.psi, batch.df, batch.variance[0], nugget, at)
    parts = parts.in_user_units(solver.response)
    signal, doubt = np.sqrt(parts.signal), np.sqrt(parts.doubt)
    cov = (remaining + remaining.T) / 2 * np.outer(signal, signal) + prior * np.outer(doubt, doubt)
    np.fill_diagonal(cov, parts.total)
    return JointPrediction(
        locations=path,
        mean=parts.mean,
        var=cov.diagonal().copy(),
        cov=cov,
        df=max(float(batch.df[0]), LOWEST_DF),
        noise_var=parts.noise if solver.noise or solver.response.logged else float(parts.noise[0]),
        theta=float(theta),
        input_thetas=input_thetas,
        nugget=nugget,
        sites=solver.rows_of(batch)[0, :size],
        method=solver.settings.method,
        log_response=solver.response.logged,
    )
