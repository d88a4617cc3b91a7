"""The paper's experiments: settings, simulated data, error measures and trials."""
