"""The tests that we add, each for any column."""
