"""A run's methods in prose. The sentences are in ``templates``, and `facts` decides which apply."""
