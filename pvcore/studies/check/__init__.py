"""A published claim, held against the curve that it was made for."""
