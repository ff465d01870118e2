"""Choosing a matrix."""

from .candidate import Candidate
from .search import best_guarantee, nearest_budget
from .shortlist import plan

__all__ = ["Candidate", "best_guarantee", "nearest_budget", "plan"]
