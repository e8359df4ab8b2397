"""The Solvency II curve from market quotes, by the rules before and after 30 January 2027."""
