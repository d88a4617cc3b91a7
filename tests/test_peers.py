"""Fitted models agree with other software where both fit the same model."""

import numpy as np
from pygam import LinearGAM, PoissonGAM

from gaimbook import GAIMRegressor, Index
from gaimbook.datasets import read_rdataset


def test_one_index_for_each_column_is_pygams_additive_fit():
    rng = np.random.default_rng(0)
    X = rng.uniform(-2, 2, (2000, 3))
    eta = np.sin(2 * X[:, 0]) + X[:, 1] ** 2 / 3 + np.tanh(X[:, 2])
    cases = [
        ("gaussian", LinearGAM, rng.normal(eta, 0.5)),
        ("poisson", PoissonGAM, rng.poisson(np.exp(eta))),
    ]
    for family, peer, y in cases:
        ours = GAIMRegressor(family=family, indices=[Index([j]) for j in range(3)]).fit(
            X, y
        )
        theirs = (
            peer().gridsearch(X, y, lam=np.logspace(-1, 2, 4), progress=False).predict(X)
        )
        assert np.std(ours.predict(X) - theirs) < 0.05 * np.std(theirs)


def test_the_index_of_the_rock_data_is_that_of_rs_ppr():
    rock = read_rdataset("datasets", "rock")
    X = rock[["area", "peri", "shape"]] / [10_000, 10_000, 1]
    ours = GAIMRegressor(n_indices=1).fit(X, np.log(rock["perm"])).transform(X)[:, 0]
    assert abs(np.corrcoef(ours, X @ [0.344, -0.938, 0.050])[0, 1]) > 0.98
