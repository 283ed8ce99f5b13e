"""From activity to a functional network: sensors, their signals, and thresholds."""
