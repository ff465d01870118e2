"""Proving the stream rules at any size: words hold still, `tlast` is right, and no frame is lost.

A generated core's rules are proved by `induction`, with lemmas about its flow control. Nothing is
known of anyone else's, so `model_checking` has ABC find the lemmas, on an `abstraction` of the
sampler that leaves out its arithmetic.
"""
