"""Reading ocean files: their variables, units, vertical axes and times."""
