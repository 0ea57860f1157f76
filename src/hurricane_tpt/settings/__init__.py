"""The settings of a run: `reading` the files, checking the `schema`, `loading`, and `views`."""
