"""What the database and the cache are asked to do, beyond Django's ordinary queries."""
