"""Decoders for oversampled signals: the most probable frame under a Gaussian prior that adapts."""
