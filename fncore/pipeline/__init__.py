"""The measuring chain: head → sensors → estimator → threshold → measures → comparison.

A study makes the sources or reads the signals, and says what to compare with. The rest is here.
"""
