"""The entry point that installed ``hurricane-tpt`` commands call."""

from hurricane_tpt.workflow.launcher import main

__all__ = ["main"]
