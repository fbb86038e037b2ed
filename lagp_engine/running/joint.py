"""The joint prediction at locations that share one design."""

import numpy as np

from ..arrays import Floats
from ..kernels.likelihood import LocalGP
from ..kernels.predict import Batch
from ..results import JointPrediction
from .solver import LOWEST_DF, Solver

MAX_PATH_POINTS = 2000


def joint_prediction(solver: Solver, path: Floats, batch: Batch, gp: LocalGP) -> JointPrediction:
    """From the factor that the kernel left in `gp`: cov = σ² (K + η I − Uᵀ D⁻¹ U)."""
    size, theta, nugget = batch.size[0], float(batch.theta[0]), float(batch.nugget[0])
    # Each trend term is a row of the factor, and costs one degree of freedom.
    observations = solver.design.observed[batch.sites[0, :size], 1].sum()
    rows = size + round(observations - batch.df[0])
    u = np.concatenate(gp.factor[:, :rows, 0], axis=1)[:, rows + 1 : rows + 1 + len(path)]
    prior = solver.correlations(batch.points[0], theta, batch.input_thetas[0])
    remaining = prior - (u.T * gp.inverse[0, :rows]) @ u
    remaining = (remaining + remaining.T) / 2
    np.fill_diagonal(remaining, batch.variance[0] + nugget)

    sigma2, doubt = solver.signal_variance(batch.psi, batch.df)[0], solver.doubt(path)
    cov = sigma2 * remaining + prior * np.outer(doubt, doubt)
    return JointPrediction(
        locations=path,
        mean=batch.mean[0] * solver.y_unit,
        var=cov.diagonal().copy(),
        cov=cov,
        df=max(float(batch.df[0]), LOWEST_DF),
        noise_var=float(sigma2 * nugget),
        theta=theta,
        input_thetas=solver.for_all_inputs(batch.theta, batch.input_thetas, path.shape[1])[0],
        nugget=nugget,
        sites=solver.rows_of(batch)[0, :size],
    )
