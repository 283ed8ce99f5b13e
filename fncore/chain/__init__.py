"""The measuring chain: signals → estimator → threshold → measures → comparison.

A study makes or reads the signals and says how to draw a structural twin. The rest is here.
"""
