"""The framed parts of a screen."""
