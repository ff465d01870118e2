"""What the board and the host agree on: the design, and how its words cross the UART.

A word is sent as three bytes of seven bits, lowest first. Bit 7 is set in the very last byte of a
frame, so a host that starts listening at any moment finds the next frame.
"""

import circsense

BAUD = 115_200
BYTES_PER_WORD = 3

DESIGN = circsense.Design(
    circsense.matrix("cyclic-devore:p=13,r=2", columns=512, scramble=True),
    arch="serial",
    input_bits=12,
)
assert DESIGN.output_bits <= 7 * BYTES_PER_WORD
