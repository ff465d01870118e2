"""Values that depend on the samples: affine forms, their bits, and words of those bits."""
