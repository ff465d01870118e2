"""A design is a matrix together with the choices that make it a core.

This package describes a core without building it, and never imports Amaranth:

    design.py: `Design`, and the words that it computes. `arguments`, `identifiers` and `lanes`
        check what it is given.
    words.py, ports.py, packets.py: the formats of the core's input and output.
    timing.py: the one timing rule. `architectures` has each architecture's numbers for it.
    estimates.py, memories.py: the core's size on an FPGA. `choice` picks an architecture.
    folder.py, stored.py, design_json.py, results.py: the design's folder on disk.
"""

from .design import Design

__all__ = ["Design"]
