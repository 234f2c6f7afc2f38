"""Reports, the summaries behind the home page, and the verification of the books."""
