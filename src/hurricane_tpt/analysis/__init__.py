"""Joins tracks, ocean and chains. Each module turns them into the tables behind some figures."""
