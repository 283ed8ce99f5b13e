"""Slow, plain implementations that share no code with the kernels they check."""
