"""What runs the workflow: the `launcher`, each `job`, reruns, and the check of the numbers."""
