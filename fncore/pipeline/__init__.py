"""The one pipeline: clean, reference, inverse, band, estimator, threshold, measures.

A study supplies signals and a `Pipeline` to `apply.apply_pipeline`, and says what the result is
compared with. The nulls, scores and group tests for that comparison are here too, once each.
"""
