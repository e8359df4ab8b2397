"""The adaptive model as scenarios of capital, and the wave model on every window (05)."""
