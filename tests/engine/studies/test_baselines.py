import numpy as np
import pytest
from scipy import stats
from scipy.optimize import approx_fprime

import lagp_engine as lg
from lagp_engine.data import FUNCTIONS, sample
from lagp_engine.studies import bohman, score
from lagp_engine.studies.compact import band_factor, legendre_basis, predict_compact
from lagp_engine.studies.exact import predict_exact


def dense_bohman(A, B):
    t = np.abs(A[:, None] - B[None])
    return np.where(t < 1, (1 - t) * np.cos(np.pi * t) + np.sin(np.pi * t) / np.pi, 0).prod(axis=2)


def runs(name, size, tests=40, noise=0.0):
    X, y = FUNCTIONS[name].design("lhs", size + tests, noise=noise)
    return X[:size], y[:size], X[size:], y[size:]


def test_compact_prediction_is_universal_kriging_with_dense_matrices():
    X, y, Q, _ = runs("spike", 700, noise=0.05)  # more than two panels
    got = predict_compact(X, y, Q, 0.95)

    low, width = X.min(axis=0), np.ptp(X, axis=0)
    X, Q = (X - low) / width, (Q - low) / width
    F, f = (np.column_stack([a**0, a, b, a * a, b * b, a * b]) for a, b in (X.T, Q.T))
    residual = y - F @ np.linalg.lstsq(F, y)[0]
    ranges, nugget = bohman.fit_ranges(X, residual, 0.95, lambda: None)
    K = dense_bohman(X / ranges, X / ranges) + nugget * np.eye(len(X))
    inverse, k = np.linalg.inv(K), dense_bohman(X / ranges, Q / ranges)
    trend_covariance = np.linalg.inv(F.T @ inverse @ F)
    beta = trend_covariance @ F.T @ inverse @ y
    psi, df = (y - F @ beta) @ inverse @ (y - F @ beta), len(y) - 6
    u = f.T - F.T @ inverse @ k
    spread = 1 + nugget - np.diag(k.T @ inverse @ k) + np.diag(u.T @ trend_covariance @ u)
    law = stats.t(df, f @ beta + k.T @ inverse @ (y - F @ beta), np.sqrt(psi * spread / df))

    assert got.mean == pytest.approx(law.mean(), abs=1e-6)
    assert got.sd == pytest.approx(law.std(), rel=1e-5)
    assert got.interval(0.9)[1] == pytest.approx(law.ppf(0.95), abs=1e-6)


def test_the_band_holds_the_cholesky_factor():
    Z = np.sort(sample("uniform", [(0, 6), (0, 3)], 300), axis=0)
    factor, depth = band_factor(Z, 0.01)
    expected = np.linalg.cholesky(dense_bohman(Z, Z) + 0.01 * np.eye(300))
    assert depth < 100
    assert not np.tril(expected, -depth - 1).any()
    assert np.allclose(np.triu(np.tril(factor), -depth), expected)


def test_the_slopes_of_the_deviance_match_differences():
    X, y, _, _ = runs("friedman", 120)
    blocks = np.array_split(np.arange(120), 2)

    def deviance(logs):
        return bohman.deviance(X / np.exp(logs[:-1]), y - y.mean(), blocks, np.exp(logs[-1]))

    logs = np.log([0.6, 0.9, 0.7, 1.2, 0.8, 0.05])
    differences = approx_fprime(logs, lambda at: deviance(at)[0], 1e-6)
    assert deviance(logs)[1] == pytest.approx(differences, rel=1e-3)


@pytest.mark.parametrize("sparsity", [0.99, 0.999])
@pytest.mark.parametrize("crowding", [1, 4])
def test_the_matrix_is_as_sparse_as_promised(sparsity, crowding):
    X = sample("lhs", [(0, 1)] * 2, 800) ** crowding
    ranges, _ = bohman.fit_ranges(X, np.sin(20 * X[:, 0]), sparsity, lambda: None)
    nonzero = len(bohman.correlated_pairs(X / ranges)[0]) / (800 * 799 / 2)
    assert 0.2 * (1 - sparsity) < nonzero < 1.2 * (1 - sparsity)


def test_the_range_is_shortest_where_the_response_is_roughest():
    X = sample("lhs", [(0, 1)] * 2, 600)
    ranges, _ = bohman.fit_ranges(X, np.sin(120 * X[:, 1]), 0.95, lambda: None)
    assert ranges[1] < ranges[0] / 2


def test_the_legendre_terms_are_orthogonal():
    middles = (np.arange(200) + 0.5) / 200
    basis = legendre_basis(np.array(np.meshgrid(middles, middles)).reshape(2, -1).T, 2)
    norms = [1, 1 / 3, 1 / 3, 1 / 5, 1 / 5, 1 / 9]
    assert basis.T @ basis / len(basis) == pytest.approx(np.diag(norms), abs=1e-3)


def test_compact_copes_with_constant_binary_and_repeated_inputs():
    x = np.repeat(np.linspace(0, 1, 40), 4)
    X = np.column_stack([x * 1e7, np.tile([0, 1], 80), np.full(160, 3.0)])
    y = 1e6 + x**2 + X[:, 1]
    noisy = y + 0.01 * np.random.default_rng(0).standard_normal(160)
    assert score(y, predict_compact(X, noisy, X, 0.99)).rmse < 0.01


@pytest.mark.parametrize(
    "X", [np.ones((20, 2)), np.arange(20.0)[:, None]], ids=["one site", "line"]
)
def test_compact_returns_a_constant_response(X):
    prediction = predict_compact(X, np.full(20, 7.0), X[:3], 0.99)
    assert prediction.mean == pytest.approx(7)
    assert prediction.sd == pytest.approx(0)


@pytest.mark.parametrize("kernel", ["gaussian", "matern52", "matern32"])
def test_the_exact_gp_is_the_local_gp_of_all_rows(kernel):
    X, y, Q, _ = runs("friedman", 300, tests=5, noise=0.05)
    settings = lg.Settings(method="nn", n=300, kernel=kernel, fit_theta=False, calibrate=False)
    emulator = lg.Emulator(X, y, settings)
    exact, local = predict_exact(emulator, Q), emulator.predict(Q)
    assert exact.mean == pytest.approx(local.mean, rel=1e-6)
    assert exact.sd == pytest.approx(local.sd, rel=1e-5)


@pytest.mark.parametrize("start", [0.006, 0.5])
def test_the_exact_gp_finds_the_most_likely_theta_from_either_side(start):
    rng = np.random.default_rng(0)
    X, Q, ones = rng.random((150, 2)), rng.random((30, 2)), np.ones(150)

    def covariance(theta):
        return np.exp(-((X[:, None] - X) ** 2).sum(axis=2) / theta) + 1e-3 * np.eye(150)

    def deviance(theta):
        weights = np.linalg.solve(K := covariance(theta), ones)
        residual = y - weights @ y / weights.sum()
        return 150 * np.log(residual @ np.linalg.solve(K, residual)) + np.linalg.slogdet(K)[1]

    y = np.linalg.cholesky(covariance(0.05)) @ rng.standard_normal(150)
    best = min(np.geomspace(0.02, 0.12, 50), key=deviance)
    found = predict_exact(lg.Emulator(X, y, lg.Settings.paper(theta=start)), Q)
    known = predict_exact(lg.Emulator(X, y, lg.Settings.paper(theta=best, fit_theta=False)), Q)
    assert found.sd == pytest.approx(known.sd, rel=0.1)
    assert (np.abs(found.mean - known.mean) < known.sd / 3).all()


def test_the_exact_gp_raises_a_nugget_that_is_too_small():
    X = np.linspace(0, 1, 200)[:, None]
    emulator = lg.Emulator(X, np.sin(X[:, 0]), lg.Settings.paper(nugget=0, theta=1))
    assert predict_exact(emulator, np.array([[0.333]])).mean == pytest.approx(np.sin(0.333))


def test_the_exact_gp_takes_the_emulators_logarithms_and_exponential_kernel():
    unit = np.random.default_rng(0).random((55, 2))
    points = np.column_stack([10 ** (4 * unit[:, 0]), unit[:, 1]])
    X, y = points[:45], np.sin(4 * unit[:45]).sum(axis=1)
    emulator = lg.Emulator(X, y, lg.Settings(kernel="matern12", fit_theta=False, calibrate=False))
    assert emulator.log_inputs.tolist() == [True, False]
    Z = np.column_stack([np.log(points[:, 0]), points[:, 1]]) / emulator.lengthscales
    R = np.exp(-np.linalg.norm(Z[:, None] - Z[:45], axis=2) / np.sqrt(emulator.settings.theta))
    inverse = np.linalg.inv(R[:45] + emulator.nugget * np.eye(45))
    level = inverse.sum(axis=0) @ y / inverse.sum()
    expected = level + R[45:] @ inverse @ (y - level)
    assert predict_exact(emulator, points[45:]).mean == pytest.approx(expected, abs=1e-8)
