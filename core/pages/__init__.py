"""What every page is built from: forms, lists, charts and formulas."""
