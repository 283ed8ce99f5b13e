"""Run folders, the queue, and the workers that fill them."""
