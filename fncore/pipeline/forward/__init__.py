"""The forward model: what the sensors record of simulated sources, before any pipeline."""
