"""Activity on graphs: spiking neurons, simulated by either of two engines."""
