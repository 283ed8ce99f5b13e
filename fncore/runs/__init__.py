"""Runs, in three folders: keeping them, computing them, and getting results out of them."""
