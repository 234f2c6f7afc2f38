"""Individual loans: schedules, payments and their documents."""
