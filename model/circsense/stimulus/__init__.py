"""The cycle model, and the vectors that every bench replays."""
