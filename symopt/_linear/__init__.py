"""Linear programming: standard form, the simplex family, duality, large exact LPs."""
