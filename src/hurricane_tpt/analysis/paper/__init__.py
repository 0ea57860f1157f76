"""The tables of the paper's figures, and its claims."""
