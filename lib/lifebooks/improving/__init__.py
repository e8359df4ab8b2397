"""Future improvement: the adaptive model, convergence to a long-term rate, and Li-Lee (08)."""
