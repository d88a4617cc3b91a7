"""R's `ppr`, run through Rscript. On Debian: apt-get install r-base-core."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

SCRIPT = """
args <- commandArgs(TRUE); size <- as.integer(args[-1]); sizes <- size[-(1:3)]
read <- function(name, rows, columns) matrix(readBin(file.path(args[1], name), "double", rows * columns), rows, byrow = TRUE)
X <- read("X", size[1], size[3]); y <- read("y", size[1], 1)[, 1]; new <- read("new", size[2], size[3])
set.seed(0); held <- sample(length(y), length(y) / 5)
error <- function(m) mean((predict(ppr(X[-held, , drop = FALSE], y[-held], nterms = m), X[held, , drop = FALSE]) - y[held])^2)
seconds <- system.time({
  best <- if (length(sizes) > 1) sizes[which.min(sapply(sizes, error))] else sizes
  fit <- ppr(X, y, nterms = best)
})[["user.self"]]
writeBin(c(seconds, predict(fit, new), fit$alpha), file.path(args[1], "out"))
"""  # noqa: E501


def r_version() -> str | None:
    """R's version, or None, with a notice, if it is not installed."""
    if not shutil.which("Rscript"):
        print("R is not installed, so its ppr is skipped.")
        return None
    return subprocess.check_output(
        ["Rscript", "-e", "cat(format(getRversion()))"], text=True
    )


def r_ppr(X, y, new, sizes):
    """Predictions for `new`, the indices as columns, and the seconds that fitting took.

    With several `sizes`, the number of terms is chosen on a fifth of the rows.
    """
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, array in (("X", X), ("y", y), ("new", new)):
            array.tofile(folder / file)
        (folder / "fit.R").write_text(SCRIPT)
        numbers = map(str, [len(X), len(new), X.shape[1], *sizes])
        subprocess.run(["Rscript", folder / "fit.R", folder, *numbers], check=True)
        seconds, predictions, alpha = np.split(
            np.fromfile(folder / "out"), [1, 1 + len(new)]
        )
    return predictions, alpha.reshape(-1, X.shape[1]).T, seconds[0]
