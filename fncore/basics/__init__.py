"""What every layer uses: errors, spec keys, kernels, random streams, tables and charts."""
