"""Run folders on disk, and the workspace that holds them."""
