"""Each role's work for today. Nothing here reads more rows as the portfolio grows."""
