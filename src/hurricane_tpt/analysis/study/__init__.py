"""What all tables stand on: the fixes, their sections, and the resampling of storms."""
