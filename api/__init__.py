"""The API for banks, wallets and accounting systems: a thin layer on the services and selectors of the pages."""
