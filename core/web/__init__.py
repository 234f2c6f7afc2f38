"""The web server, and what it does for every request."""
