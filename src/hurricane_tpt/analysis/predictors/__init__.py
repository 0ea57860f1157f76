"""Whether a predictor bears on RI. Each test takes any numeric column."""
