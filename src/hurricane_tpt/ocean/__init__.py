"""The upper ocean: `layers` of one data set, `grids` from many files, `sampling` along tracks."""
