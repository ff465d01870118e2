"""Values that depend on the samples.

A *form* is a whole number such as 3·x[0] − x[5] + 4. A *bit* is 0, 1, unknown, or one binary digit
of a form or of a logic gate. A *word* is what a signal holds: the low bits of one form, or any
sequence of bits.
"""
