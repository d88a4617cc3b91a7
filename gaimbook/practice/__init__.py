"""Estimators that take a table as people have it, and make every choice from the data."""
