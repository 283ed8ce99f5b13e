"""Statistics on plain arrays. NaN means undefined: it is skipped, and does not count towards n."""
