"""Property tests: the compiled path gives the NumPy path's answers."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from gaimbook import BSpline, Legendre, NegativeBinomial, Tweedie, fit_gd, fit_vi
from gaimbook.method.compiled import SLAB_ROWS, make_problem
from gaimbook.method.gd import likelihood
from gaimbook.method.links import LINKS
from gaimbook.method.model import normalize, predictor
from gaimbook.method.vi import Potential

FAMILIES = ["gaussian", "poisson", "binomial", "gamma", NegativeBinomial(2.5), Tweedie(1.3)]
CRITERIA = [Potential(link) for link in LINKS.values()] + [
    likelihood(family, link, dispersion=0.7)
    for family in FAMILIES
    for link in ("identity", "log", "softplus", "logit")
]
shapes = st.tuples(
    st.sampled_from([1, 2, 15, 16, 17, 100, 511, 513, 1031]),
    st.integers(1, 9),
    st.integers(1, 5),
)
bases = st.one_of(
    st.builds(Legendre, st.integers(1, 12)),
    st.builds(BSpline, st.integers(2, 9)),
    st.just(BSpline([-0.5, -0.2, 0.1, 0.9])),
)
seeds = st.integers(0, 2**32)
seeded = settings(max_examples=25, derandomize=True, deadline=None, database=None)


def name(criterion):
    return f"{criterion.family.name if criterion.family else 'vi'}-{criterion.link.name}"


def draw(shape, basis, seed):
    (n, d, m), rng = shape, np.random.default_rng(seed)
    X = rng.uniform(-1, 1, (n, d)) / np.sqrt(d)
    y = rng.uniform(0.05, 0.95, n)
    return X, y, normalize(rng.normal(size=(d, m))), rng.normal(size=(m, basis.size))


def assert_close(ours, expected):
    np.testing.assert_allclose(
        ours, expected, atol=1e-10 * max(1, np.abs(expected).max()), rtol=0
    )


@pytest.mark.parametrize("criterion", CRITERIA, ids=name)
@seeded
@given(shapes, bases, seeds, st.sampled_from([1e-12, 0.9, 30, 280, 1e4]))
def test_sums_agree_up_to_extreme_predictors(criterion, shape, basis, seed, reach):
    X, y, alpha, beta = draw(shape, basis, seed)
    if criterion.link.name == "log":
        reach = min(reach, 280)
    beta *= reach / np.abs(predictor(X, alpha, beta, basis)).max()
    with np.errstate(all="ignore"):
        fast, plain = (
            make_problem(X, y, len(beta), basis, criterion, backend).averages(alpha, beta)
            for backend in ("numba", "numpy")
        )
    if np.isfinite(plain.objective):
        for ours, expected in zip(fast, plain):
            assert_close(ours, expected)
    else:
        assert not np.isfinite(fast.objective)


@pytest.mark.parametrize("family", FAMILIES[1:], ids=str)
@seeded
@given(seeds)
def test_identity_link_agrees_where_the_mean_is_in_range(family, seed):
    X, y, _, _ = draw((50, 1, 1), Legendre(1), seed)
    fast, plain = (
        fit_gd(0.2 + np.abs(X) / 2, y, family=family, link="identity", basis=Legendre(1),
               init=([[1.0]], [[0.5]]), step=1e-3, n_iter=5, backend=backend)
        for backend in ("numba", "numpy")
    )  # fmt: skip
    assert_close(fast.beta, plain.beta)
    assert_close(fast.objective, plain.objective)


@pytest.mark.parametrize("step", [0.02, (0.03, 0.01), lambda t: 0.02 / (1 + t), "auto"])
@settings(seeded, max_examples=60)
@given(st.sampled_from(CRITERIA), shapes, bases, seeds)
def test_short_runs_agree(step, criterion, shape, basis, seed):
    link, family = criterion.link, criterion.family
    # These pairs start outside the family's range.
    assume(family is None or family.bounds[0] < link.mean(np.zeros(1)) < family.bounds[1])
    assume(not (family and family.name == "binomial" and link.name == "softplus"))
    X, y, alpha, _ = draw(shape, basis, seed)
    options = {"basis": basis, "link": link, "init": alpha, "step": step, "n_iter": 4}
    fit, options = (fit_gd, options | {"family": family}) if family else (fit_vi, options)
    fast, plain = (fit(X, y, backend=backend, **options) for backend in ("numba", "numpy"))
    assert_close(fast.alpha, plain.alpha)
    assert_close(fast.beta, plain.beta)


def test_a_table_of_several_slabs_agrees():
    X, y, _, _ = draw((2 * SLAB_ROWS + 5, 3, 2), Legendre(3), 0)
    fast, plain = (
        fit_vi(X, y, n_indices=2, link="logit", step=1.0, n_iter=3, backend=backend)
        for backend in ("numba", "numpy")
    )
    assert_close(fast.alpha, plain.alpha)
