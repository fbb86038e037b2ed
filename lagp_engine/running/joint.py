"""The joint prediction at locations that share one design."""

import numpy as np

from ..arrays import Floats
from ..kernels.likelihood import LocalGP, query_columns
from ..kernels.predict import Batch
from ..results import JointPrediction
from .anchoring import anchored_columns
from .solver import LOWEST_DF, Solver

MAX_PATH_POINTS = 2000


def joint_prediction(solver: Solver, path: Floats, batch: Batch, gp: LocalGP) -> JointPrediction:
    """From the factor that the kernel left: cov = σ² (K − Uᵀ D⁻¹ U), and the noise beside it."""
    size, theta, nugget = batch.size[0], float(batch.theta[0]), float(batch.nugget[0])
    if anchors := solver.anchors:
        u, inverse = anchored_columns(solver.design, anchors, batch)
        prior = solver.correlations(batch.points[0] * anchors.stretch, 1.0, np.zeros(0))
    else:
        # Each trend term is a row of the factor, and costs one degree of freedom.
        observations = solver.design.observed[batch.sites[0, :size], 1].sum()
        rows = size + round(observations - batch.df[0])
        u = query_columns(gp, rows, len(path))
        inverse = gp.inverse[0, :rows]
        prior = solver.correlations(batch.points[0], theta, batch.input_thetas[0])
    remaining = prior - (u.T * inverse) @ u

    around = solver.surroundings(path, batch)
    parts = solver.moments(
        batch.mean[0], batch.psi, batch.df, batch.variance[0], nugget, path, around
    )
    signal, doubt = np.sqrt(parts.signal), np.sqrt(parts.doubt)
    cov = (remaining + remaining.T) / 2 * np.outer(signal, signal) + prior * np.outer(doubt, doubt)
    np.fill_diagonal(cov, parts.total)
    return JointPrediction(
        locations=path,
        mean=parts.mean,
        var=cov.diagonal().copy(),
        cov=cov,
        df=max(float(batch.df[0]), LOWEST_DF),
        noise_var=parts.noise if solver.noise else float(parts.noise[0]),
        theta=theta,
        input_thetas=solver.for_all_inputs(batch.theta, batch.input_thetas, path.shape[1])[0],
        nugget=nugget,
        sites=solver.rows_of(batch)[0, :size],
    )
