"""A seeded portfolio of any size, on PostgreSQL: a sample is posted through the services, then copied in SQL."""
