"""What spans the apps: home page, search, day close, reports, imports and demo data."""
