"""How well each field site is predicted from the others, by reweighting the posterior's draws."""

from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from ..arrays import Floats
from ..results import from_logs
from .likelihood import ErrorDraws, FieldLikelihood

# Scores closer than this, or than so many of their standard errors, are a tie.
_LEAST_LEAD, _LEAST_STANDARD_ERRORS = 3.0, 1.5


class HeldOutSites(NamedTuple):
    """For each site: its prediction, and the log density of its measurements, in their units."""

    mean: Floats
    score: Floats

    @classmethod
    def of(cls, likelihood: FieldLikelihood, draws: list[ErrorDraws]) -> "HeldOutSites":
        field, unit = likelihood.field, likelihood.unit
        precision = np.vstack([1 / part.variances @ part.basis.vectors.T**2 for part in draws])
        errors = np.vstack([part.solved @ part.basis.vectors.T for part in draws]) / precision
        log_density = (np.log(precision / unit**2) - precision * errors**2) / 2
        # A draw counts inversely to how well it fits the site. The cap keeps one from ruling.
        cap = logsumexp(-log_density, axis=0) - np.log(len(errors)) / 2
        log_weights = np.minimum(-log_density, cap)
        log_weights -= logsumexp(log_weights, axis=0)
        mean = field.means - unit * np.sum(np.exp(log_weights) * errors, axis=0)
        score = logsumexp(log_weights + log_density, axis=0)
        return cls(from_logs(mean), score - field.means) if field.logged else cls(mean, score)

    def clearly_beats(self, other: "HeldOutSites") -> bool:
        lead = self.score - other.score
        doubt = _LEAST_STANDARD_ERRORS * np.sqrt(len(lead)) * lead.std()
        return bool(lead.sum() > max(_LEAST_LEAD, doubt))
