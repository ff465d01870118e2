"""What every other folder needs: errors, size limits, progress and wording."""
