"""What all tables stand on: the sample of storms, its cross sections and their chains."""
