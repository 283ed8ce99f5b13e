"""Results as files, and several runs side by side."""
