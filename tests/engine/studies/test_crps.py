import numpy as np
import pytest
from scipy import integrate, special

import lagp_engine as lg
from lagp_engine.studies.metrics import crps


@pytest.mark.parametrize("df", [2.5, 3, 12, 5000, np.inf, None])
def test_it_is_the_integral_of_the_squared_gap_between_the_distributions(df):
    truth, mean, sd = np.array([[1.0, -4.0, 30.0], [1.0, 0.5, 2.0], [0.3, 2.0, 1.5]])

    def integral(value, centre, spread):
        def below(y):
            z = (y - centre) / spread
            return special.stdtr(df, z / np.sqrt(1 - 2 / df)) if df else special.ndtr(z)

        left = integrate.quad(lambda y: below(y) ** 2, -np.inf, value)[0]
        return left + integrate.quad(lambda y: (1 - below(y)) ** 2, value, np.inf)[0]

    expected = list(map(integral, truth, mean, sd))
    assert crps(truth, mean, sd, df) == pytest.approx(expected, rel=1e-6)


def test_a_prediction_without_spread_scores_its_absolute_error():
    scores = crps([1, 2, 5, 5], [1, 4, 4, np.nan], [0, 0, 1e-300, 1], df=[5, 5, 9, 9])
    np.testing.assert_allclose(scores, [0, 2, 1, np.nan])


@pytest.mark.parametrize(("sd", "df"), [(-1, None), (1, 2), ([1, 1, 1], 5)])
def test_what_is_no_distribution_is_refused(sd, df):
    with pytest.raises(lg.InputError):
        crps([0, 1], [0, 0], sd, df)
