"""What a notebook needs to become a report, and the command line that runs it."""
