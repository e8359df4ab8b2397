"""What the cells and headers mean: units, codes, ages, and the columns that are not used."""
