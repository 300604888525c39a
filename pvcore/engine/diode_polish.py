"""The polish of diodes in parallel."""

from pvcore.engine.polish import polish as polish_one

__all__ = ["polish_one"]
