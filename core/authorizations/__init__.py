"""The one queue of what staff ask a supervisor to allow."""
