"""Helpers that all other folders use: errors, size limits, safe output, workers and wording."""
