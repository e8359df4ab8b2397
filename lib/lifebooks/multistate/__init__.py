"""Multi-state contracts, Thiele's equations, and the worst case within a band of rates."""
