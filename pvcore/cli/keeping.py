"""The former home of these functions."""

from pvcore.cli.checkpoint import checkpoint as keeping
from pvcore.cli.checkpoint import collect, may_write

__all__ = ["collect", "keeping", "may_write"]
