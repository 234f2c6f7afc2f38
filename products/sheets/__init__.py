"""Check a schedule that was made elsewhere against the formulas."""
