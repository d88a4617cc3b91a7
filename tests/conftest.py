"""Tests draw figures in memory, whatever screen the machine has."""

import matplotlib

matplotlib.use("Agg")
