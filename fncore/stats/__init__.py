"""Statistics on plain arrays. NaN is undefined: it is skipped, and counted out of n."""
