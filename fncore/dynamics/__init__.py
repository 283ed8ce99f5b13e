"""Activity on graphs: spiking neurons, models of whole regions, and diffusion."""
