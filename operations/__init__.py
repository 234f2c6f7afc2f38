"""Running an installation: setup, backups, the demo and the commands."""
