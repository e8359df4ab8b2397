"""From the dates of lives to exposure, actual over expected deaths, and ratings."""
