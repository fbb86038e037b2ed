"""A slow, dense local GP straight from the equations. It shares no code with the engine."""

from dataclasses import dataclass

import numpy as np


def correlation(A, B, theta, kernel="gaussian"):
    s = ((A[:, None] - B[None]) ** 2 / theta).sum(axis=2)
    if kernel == "gaussian":
        return np.exp(-s)
    if kernel == "matern12":
        return np.exp(-np.sqrt(s))
    if kernel == "matern52":
        return (1 + np.sqrt(5 * s) + 5 * s / 3) * np.exp(-np.sqrt(5 * s))
    return (1 + np.sqrt(3 * s)) * np.exp(-np.sqrt(3 * s))


def trend(X, mean):
    columns = {"zero": 0, "constant": 1, "linear": 1 + X.shape[1]}[mean]
    return np.column_stack([np.ones(len(X)), X])[:, :columns]


@dataclass
class GP:
    """The exact GP with its variance and trend integrated out."""

    X: np.ndarray
    y: np.ndarray
    theta: float | np.ndarray  # for all inputs, or for each
    nugget: float
    kernel: str = "gaussian"
    mean: str = "zero"

    def __post_init__(self):
        self.K = self.correlate(self.X, self.X) + self.nugget * np.eye(len(self.X))
        self.H = trend(self.X, self.mean)
        self.gram = self.H.T @ np.linalg.solve(self.K, self.H)
        self.beta = np.linalg.solve(self.gram, self.H.T @ np.linalg.solve(self.K, self.y))
        residual = self.y - self.H @ self.beta
        self.alpha = np.linalg.solve(self.K, residual)
        self.psi = residual @ self.alpha
        self.df = len(self.X) - self.H.shape[1]

    def correlate(self, A, B):
        return correlation(A, B, self.theta, self.kernel)

    def at(self, theta):
        return GP(self.X, self.y, theta, self.nugget, self.kernel, self.mean)

    def mu(self, Q):
        return trend(Q, self.mean) @ self.beta + self.correlate(Q, self.X) @ self.alpha

    def v(self, Q):
        """The covariance of new observations at Q, in units of the signal variance."""
        k = self.correlate(self.X, Q)
        weights = np.linalg.solve(self.K, k)
        unmet = trend(Q, self.mean).T - self.H.T @ weights
        prior = self.correlate(Q, Q) + self.nugget * np.eye(len(Q))
        return prior - k.T @ weights + unmet.T @ np.linalg.solve(self.gram, unmet)

    def cov(self, Q):
        return self.psi / (self.df - 2) * self.v(Q)

    def var(self, Q):
        return np.diag(self.cov(Q))

    def log_likelihood(self):
        determinants = np.linalg.slogdet(self.K)[1] + np.linalg.slogdet(self.gram)[1]
        return -0.5 * (determinants + self.df * np.log(self.psi))


def slope(f, x, step=2e-3):
    h = step * x
    return (8 * (f(x + h) - f(x - h)) - (f(x + 2 * h) - f(x - 2 * h))) / (12 * h)


def curvature(f, x, step=1e-2):
    h = step * x
    return (16 * (f(x + h) + f(x - h)) - f(x + 2 * h) - f(x - 2 * h) - 30 * f(x)) / (12 * h * h)


def information(gp):
    return -curvature(lambda theta: gp.at(theta).log_likelihood(), gp.theta)


def expected_information(gp, C):
    variance = gp.var(C)
    of_variance = slope(lambda theta: gp.at(theta).var(C), gp.theta) / variance
    of_mean = slope(lambda theta: gp.at(theta).mu(C), gp.theta)
    return information(gp) + 0.5 * of_variance**2 + of_mean**2 / variance


def slopes(f, theta):
    """The derivative in each input's θ, along the first axis."""
    moves = np.diag(theta)
    return np.array([slope(lambda t, m=m: f(theta + (t - 1) * m), 1.0) / m.sum() for m in moves])


def information_matrix(gp):
    return -slopes(lambda at: slopes(lambda theta: gp.at(theta).log_likelihood(), at), gp.theta)


def scores_per_input(method, gp, C, x):
    """MSPE or log det G at each candidate, as the paper's supplement has them."""
    F, variance = information_matrix(gp), gp.var(C)
    error = gp.psi / (gp.df - 2) * (gp.v(x)[0, 0] - scores("alc", gp, C, x))
    shifts = (shift * np.diag(gp.theta**-2.0) for shift in (0, *2.0 ** np.arange(40)))
    shift = next(shift for shift in shifts if np.linalg.eigvalsh(F + shift).min() > 0)
    if method == "mspe" and shift.any():
        return error
    a = (slopes(lambda theta: gp.at(theta).var(C), gp.theta) / variance).T
    b = (slopes(lambda theta: gp.at(theta).mu(C), gp.theta) / np.sqrt(variance)).T
    G = F + shift + 0.5 * a[:, :, None] * a[:, None] + b[:, :, None] * b[:, None]
    if method == "fisher":
        return np.linalg.slogdet(G)[1]
    mean_slope = slopes(lambda theta: gp.at(theta).mu(x)[0], gp.theta)
    return error + np.linalg.inv(G) @ mean_slope @ mean_slope


def scores(method, gp, C, path):
    """The criterion at each candidate in C. All derivatives are finite differences."""
    if np.ndim(gp.theta) and method in ("mspe", "fisher"):
        return scores_per_input(method, gp, C, path)
    m = len(path)
    v = gp.v(np.vstack([path, C]))
    reduction = (v[:m, m:] ** 2).mean(axis=0) / np.diag(v)[m:]
    if method == "nn":
        return np.linalg.norm(C - path[0], axis=1)
    if method == "alc":
        return reduction
    if method == "fisher":
        return expected_information(gp, C)
    error = gp.psi / (gp.df - 2) * (v[0, 0] - reduction)
    if information(gp) <= 0:
        return error
    return error + slope(lambda theta: gp.at(theta).mu(path), gp.theta) ** 2 / expected_information(
        gp, C
    )


def nearest(X, path, k):
    squares = ((X[:, None] - path[None]) ** 2).sum(axis=2).min(axis=1)
    return np.argsort(squares, kind="stable")[:k]


def local_gp(X, y, sites, settings, theta=None):
    theta = settings.theta if theta is None else theta
    return GP(X[sites], y[sites], theta, settings.nugget, settings.kernel, settings.mean)


def search(X, y, path, settings, start=None, theta=None):
    """The sites in order, and the scores over the pool before each pick (NaN once taken)."""
    pool = nearest(X, path, settings.candidates)
    sites, history = list(pool[: settings.n0] if start is None else start), []
    while len(sites) < settings.n:
        gp = local_gp(X, y, sites, settings, theta)
        values = np.where(np.isin(pool, sites), np.nan, scores(settings.method, gp, X[pool], path))
        best = np.nanargmin(values) if settings.method in ("nn", "mspe") else np.nanargmax(values)
        if settings.tolerance:
            fall = scores("alc", gp, X[pool[[best]]], path)[0] / np.diag(gp.v(path)).mean()
            if fall < settings.tolerance:
                break
        sites.append(pool[best])
        history.append(values)
    return np.array(sites), np.array(history)


def follow_template(X, x, offsets, rank=16):
    """Each site is the unused row nearest to x plus an offset, in units of the local radius."""
    radius, sites = np.linalg.norm(X[nearest(X, x, rank)[-1]] - x), []
    for offset in offsets:
        sites.append(
            next(row for row in nearest(X, x + radius * offset, len(X)) if row not in sites)
        )
    return np.array(sites)


def loess(points, values, span):
    window, smoothed = int(np.ceil(span * len(points))), []
    for centre in points:
        distance = np.linalg.norm(points - centre, axis=1)
        root = np.sqrt(np.clip(1 - (distance / np.sort(distance)[window - 1]) ** 3, 0, None) ** 3)
        line = np.linalg.lstsq(trend(points - centre, "linear") * root[:, None], values * root)[0]
        smoothed.append(line[0])
    return np.array(smoothed)
