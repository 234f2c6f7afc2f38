"""From a schedule that another system printed to the conventions that give it."""
