"""Reading off the matrix that someone's RTL computes."""
