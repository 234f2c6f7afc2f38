"""Long exports. A job asks the list's own page for the file, as the person who wanted it, and keeps it for a day."""
