"""The graph type, and the models that generate graphs."""
