"""What fit_gd and fit_vi do with bad, awkward and user-defined input."""

import pickle
import re

import numpy as np
import pytest

from gaimbook import Basis, DivergenceError, Family, Legendre, Link, fit_gd, fit_vi

rng = np.random.default_rng(0)
X = rng.uniform(-0.5, 0.5, (200, 3))
y = rng.poisson(np.exp(X[:, 0] + X[:, 1])).astype(float)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"y": y[1:]}, "X has 200 rows, but y has 199"),
        ({"X": X[:, 0]}, "X must be a non-empty 2-D"),
        ({"X": np.where(X[7, 2] == X, np.nan, X)}, "NaN, first at row 7, column 2"),
        ({"y": np.append(y[1:], np.inf)}, "y contains infinity"),
        ({"y": -y, "family": "poisson"}, "poisson family needs y >= 0"),
        ({"family": "gamma"}, "gamma family needs y > 0"),
        ({"family": "poison"}, "Unknown family 'poison'"),
        ({"link": "probit"}, "Unknown link 'probit'"),
        ({"backend": "gpu"}, "Unknown backend 'gpu'"),
        ({"basis": "spline"}, "Unknown basis 'spline'"),
        ({"step": "fast"}, "Unknown step 'fast'"),
        ({"step": 0}, "step must be a positive"),
        ({"step": (1, -1)}, "step must be a positive"),
        ({"step": (1, 1, 1)}, "pair"),
        ({"dispersion": 0}, "dispersion must be a positive"),
        ({"n_indices": 0}, "n_indices must be"),
        ({"n_indices": 10**6}, "the limit is 500"),
        ({"init": np.zeros((3, 1))}, "column of zeros"),
        ({"family": "poisson", "link": "identity"}, "outside the family's range"),
    ],
)
def test_bad_input_names_its_cause(changes, message):
    with pytest.raises(ValueError, match=message):
        fit_gd(**({"X": X, "y": y} | changes))


def test_a_misspelt_option_is_refused():
    with pytest.raises(TypeError, match="n_iters"):
        fit_vi(X, y, n_iters=5)


@pytest.mark.parametrize("link", ["identity", "log"])
def test_both_backends_report_divergence_at_the_same_iteration(link):
    iterations = set()
    for backend in ("numba", "numpy"):
        with pytest.raises(DivergenceError, match="smaller step") as caught:
            fit_vi(X, y, link=link, step=1e4, n_iter=200, backend=backend)
        iterations.add(re.search(r"iteration (\d+)", str(caught.value))[1])
    assert len(iterations) == 1


def test_a_bounded_blow_up_is_divergence_too():
    with pytest.raises(DivergenceError, match="objective rose"):
        fit_gd(X, y, family="poisson", link="softplus", step=1e4, n_iter=50)


@pytest.mark.parametrize("backend", ["numba", "numpy"])
def test_any_layout_gives_the_same_fit_and_stays_unchanged(backend):
    alpha, beta = 2 * np.eye(3, 2), np.full((2, 3), 0.1)
    options = {"init": (alpha, beta), "step": 0.5, "n_iter": 5, "backend": backend}
    expected = fit_gd(X, y, **options)
    for given in (np.asfortranarray(X), np.repeat(X, 2, axis=0)[::2], X.copy()):
        given.flags.writeable = False
        np.testing.assert_allclose(
            fit_gd(given, y.astype(int), **options).beta, expected.beta
        )
    assert np.array_equal(alpha, 2 * np.eye(3, 2)) and np.all(beta == 0.1)


def test_user_defined_parts_match_the_built_in_ones():
    class Line(Basis):
        size = 1

        def values(self, t):
            return np.asarray(t)[..., None]

        def derivatives(self, t):
            return np.ones_like(t)[..., None]

    class Log(Link):
        mean = slope = staticmethod(np.exp)

    class Counts(Family):
        def loss(self, y, mu):
            return mu - y * np.log(mu)

        def derivative(self, y, mu):
            return 1 - y / mu

    ours = fit_gd(X, y, basis=Line(), link=Log(), family=Counts(), n_iter=10)
    built_in = fit_gd(X, y, basis=Legendre(1), family="poisson", n_iter=10)
    np.testing.assert_allclose(ours.predict(X), built_in.predict(X))
    with pytest.raises(ValueError, match="No kernel is compiled for Line"):
        fit_gd(X, y, basis=Line(), backend="numba")


def test_a_fit_pickles_and_progress_is_shown_only_on_request(capsys):
    fit = fit_gd(X, y, n_indices=5, n_iter=20)
    assert capsys.readouterr().err == ""
    assert np.array_equal(pickle.loads(pickle.dumps(fit)).predict(X), fit.predict(X))
    fit_gd(X, y, n_iter=20, progress=True)
    assert "20/20" in capsys.readouterr().err


@pytest.mark.parametrize("backend", ["numba", "numpy"])
def test_an_exact_fit_is_no_divergence(backend):
    fit = fit_gd(X, X @ [0.3, -1.1, 0.7], basis=Legendre(1), n_iter=400, backend=backend)
    assert fit.objective < 1e-20
