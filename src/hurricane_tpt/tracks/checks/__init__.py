"""Checks that well-formed tracks mean what they seem to."""
