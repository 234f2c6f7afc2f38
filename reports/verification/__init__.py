"""Work the books out again, and name whatever differs from what is stored."""
