"""The compiled loop beside the same loop in NumPy and in JAX, on one thread.

JAX is used if it is installed (pip install jax), and skipped with a notice otherwise.
"""

import os
import subprocess
import sys
import tempfile
from functools import partial
from importlib.util import find_spec

import numpy as np
from common import best_times, record, timed
from threadpoolctl import threadpool_limits

from gaimbook.paper.simulation import TABLE1, TABLE2, simulate
from gaimbook.paper.trials import fit_method

CASES = [
    (TABLE2[0], "GD", 10),
    (TABLE2[1], "GD", 5),
    (TABLE2[2], "GD", 3),
    (TABLE1[2], "GD", 8),
    (TABLE1[5], "GD", 7),
    (TABLE1[5], "VI", 7),
]
# Row k holds the coefficients of t, t^2 and t^3 in the k-th basis function.
POWERS = np.array([[1, 0, 0], [0, 1.5, 0], [-1.5, 0, 2.5]])


def residual(xp, link, method, y, eta):
    """The cheapest form of each residual, with none of the library's care for overflow."""
    if link == "identity":
        return eta - y
    e = xp.exp(eta)
    if link == "log":
        return e - y
    return xp.log1p(e) - y if method == "VI" else (1 - y / xp.log1p(e)) * e / (1 + e)


def iteration(xp, r, X, step, alpha, beta):
    """One vectorised iteration: Horner's rule, no basis matrix, one projection."""
    Z = X @ alpha
    Z2 = Z * Z
    Z3 = Z2 * Z
    c = beta @ POWERS
    first = r(Z @ c[:, 0] + Z2 @ c[:, 1] + Z3 @ c[:, 2])
    beta = beta - step * xp.stack([first @ Z, first @ Z2, first @ Z3], axis=1) @ POWERS.T
    c = beta @ POWERS
    second = r(Z @ c[:, 0] + Z2 @ c[:, 1] + Z3 @ c[:, 2])
    slopes = c[:, 0] + Z * (2 * c[:, 1] + Z * (3 * c[:, 2]))
    alpha = alpha - step * (X.T @ (second[:, None] * slopes))
    return alpha / xp.linalg.norm(alpha, axis=0), beta


def numpy_loop(r, X, step, m, n_iter):
    state = np.eye(X.shape[1], m), np.zeros((m, 3))
    for _ in range(n_iter):
        state = iteration(np, r, X, step, *state)
    return state[0]


def tuned_numpy_loop(r, X, step, m, n_iter):
    """The fastest NumPy we could write: column-major data and work arrays reused in place."""
    n, d = X.shape
    columns = np.ascontiguousarray(X.T)
    alpha = np.eye(m, d)
    beta = np.zeros((m, 3))
    Z = np.empty((3, m, n))
    powers = Z.reshape(3 * m, n)
    for _ in range(n_iter):
        np.matmul(alpha, columns, out=Z[0])
        np.multiply(Z[0], Z[0], out=Z[1])
        np.multiply(Z[1], Z[0], out=Z[2])
        first = r((beta @ POWERS).T.ravel() @ powers)
        beta -= step * (powers @ first).reshape(3, m).T @ POWERS.T
        c = beta @ POWERS
        W = Z[1] * (3 * c[:, 2:])
        W += Z[0] * (2 * c[:, 1:2])
        W += c[:, :1]
        W *= r(c.T.ravel() @ powers)
        alpha -= step * (W @ X)
        alpha /= np.linalg.norm(alpha, axis=1, keepdims=True)
    return alpha.T


def jax_loop(link, method, X, y, step, m):
    import jax

    jax.config.update("jax_enable_x64", True)

    @partial(jax.jit, static_argnums=2)
    def run(X, y, n_iter):
        r = partial(residual, jax.numpy, link, method, y)
        start = jax.numpy.eye(X.shape[1], m), jax.numpy.zeros((m, 3))
        return jax.lax.fori_loop(
            0, n_iter, lambda _, s: iteration(jax.numpy, r, X, step, *s), start
        )

    X, y = jax.numpy.asarray(X), jax.numpy.asarray(y)
    return lambda n_iter: np.asarray(run(X, y, n_iter)[0])


def measure(setting, method, target, peaks):
    sample = simulate(setting, 0)
    X, y, m, link = sample.X, sample.y, setting.m, setting.link
    step = setting.step / (setting.variance or 1) / setting.n
    r = partial(residual, np, link, method, y)
    loops = {
        "gaimbook": lambda n_iter: fit_method(setting, method, sample, n_iter=n_iter).alpha,
        "NumPy": partial(numpy_loop, r, X, step, m),
        "tuned NumPy": partial(tuned_numpy_loop, r, X, step, m),
    }
    if find_spec("jax"):
        loops["JAX"] = jax_loop(link, method, X, y, step, m)
    for loop in loops.values():
        np.testing.assert_allclose(loop(10), loops["gaimbook"](10), atol=1e-9)
    runs = {name: partial(loop, setting.n_iter) for name, loop in loops.items()}
    square = np.random.default_rng(0).random((600, 600))
    seconds = best_times(runs | {"product": lambda: square @ square}, rounds=7)
    peaks.append(2 * 600**3 / seconds.pop("product"))
    # Only the two matrix products are counted, so small problems show a small share.
    flops = 4 * setting.n * setting.d * m * setting.n_iter
    row = {"n": setting.n, "d": setting.d, "m": m, "link": link, "method": method}
    row |= {
        "target": target,
        "seconds": seconds,
        "flops": flops,
    }
    print(row, {name: round(s / seconds["gaimbook"], 1) for name, s in seconds.items()})
    return row


def start_up_times():
    """Seconds for a whole process that fits once: with no cache, then with one."""
    fit = "import gaimbook, numpy; gaimbook.fit_gd(numpy.eye(4), [1, 2, 3, 4], n_iter=5)"
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        run = partial(
            subprocess.run, [sys.executable, "-c", fit], env=environment, check=True
        )
        return {
            "first": timed(run)[1],
            "later": np.median([timed(run)[1] for _ in range(5)]),
        }


if __name__ == "__main__":
    if not find_spec("jax"):
        print("JAX is not installed, so its column is skipped.")
    if hasattr(os, "sched_setaffinity"):
        # JAX has no setting that holds all of its thread pools to one thread.
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    with threadpool_limits(1):
        peaks = []
        loops = [measure(*case, peaks) for case in CASES]
    results = {
        "peak_gflops": max(peaks) / 1e9,
        "loops": loops,
        "start_up": start_up_times(),
    }
    print(results["peak_gflops"], results["start_up"])
    record("kernels", results, "jax")
