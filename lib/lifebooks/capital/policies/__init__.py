"""A portfolio of pensions laid out for valuation: its cohorts, its schedules and its sums (05)."""
