"""Read the figures, dates and words that people type."""
