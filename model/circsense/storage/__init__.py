"""A design's folder on disk."""
