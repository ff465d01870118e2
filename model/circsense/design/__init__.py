"""A design: a matrix with the choices that make it a core, and the words that it gives."""

from .design import Design

__all__ = ["Design"]
