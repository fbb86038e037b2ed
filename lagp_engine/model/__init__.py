"""What a fitted model consists of: frozen values, and the formulas that apply them."""
