"""`plan`: choosing a matrix, and the words that meet a bit ratio.

`planner` checks the request. `shortlist` answers it for one frame length, and `ratio_search` for a
bit ratio. Both try designs on the user's signal through `trial`, and return a `Candidate` for each.
"""

from .advice import advice
from .candidate import Candidate
from .planner import plan
from .specs import best_guarantee, nearest_budget

__all__ = ["Candidate", "advice", "best_guarantee", "nearest_budget", "plan"]
