"""Pure functions of a graph, one family a file. An undefined value is NaN."""
