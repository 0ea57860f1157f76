"""General statistics, which know nothing of storms."""
