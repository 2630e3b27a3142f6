"""Runs every test on both builds. `make test` calls it."""
