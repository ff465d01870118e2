"""Choosing a matrix, and the words that meet a bit ratio."""

from .candidate import Candidate
from .nearest import advice
from .planner import plan
from .search import best_guarantee, nearest_budget

__all__ = ["Candidate", "advice", "best_guarantee", "nearest_budget", "plan"]
