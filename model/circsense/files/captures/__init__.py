"""Finding a core's output in a capture: a recording of a UART, or a logic analyser's export.

For a core with packets, `byte_logs` gets the bytes out of the file, `scan` finds the packets among
them, `sequence` judges their numbers, and `packets` counts what was lost. For a core without
packets, `transfers` cuts the words into frames. Both end in `gaps`, which puts a masked row in the
place of each lost one.
"""
