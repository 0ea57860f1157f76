"""The typeface of the figures."""
