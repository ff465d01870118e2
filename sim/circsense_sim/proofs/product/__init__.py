"""The proof that a sampler's words are y = Φx for every input. docs/proofs.md has the method."""

from .claims import prove
from .limits import require_size

__all__ = ["prove", "require_size"]
