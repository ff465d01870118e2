"""What the board and the host agree on: the design, and the speed of the UART."""

import circsense

CLOCK_HZ = 12_000_000
SAMPLE_HZ = 360
BAUD = 115_200

DESIGN = circsense.Design(
    circsense.matrix("cyclic-devore:p=13,r=2", columns=512, scramble=True),
    input_bits=12,
    output_bits=8,
    adaptive=True,
    packets=True,
    sample_period=CLOCK_HZ // SAMPLE_HZ,
    target="ice40-up5k",
)
PACKET_BYTES = DESIGN.frame_bits // 8
