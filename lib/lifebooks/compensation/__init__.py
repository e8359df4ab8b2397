"""Workers' compensation in Portugal: benefits, reserves and one-year risks."""
