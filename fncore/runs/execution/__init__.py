"""The queue, and the workers that fill a run folder."""
