"""Size limits of the model. Each is checked before any work starts."""

MAX_DEGREE = 16  # m of the PN and code matrices
MAX_FIELD = 256  # p or q of the DeVore matrices
MAX_ROWS = 1 << 16
MAX_COLUMNS = 1 << 26
MAX_DENSE_ENTRIES = 1 << 28
MAX_RANDOM_ENTRIES = 1 << 25  # a random matrix has no structure, so it is stored
MAX_INPUT_BITS = 32
MAX_OUTPUT_BITS = 64
MAX_CHANNELS = 64
MAX_SAMPLE_PERIOD = 1 << 40
MAX_FIFO = 1 << 20  # transfers
MAX_LANE_BLOCK = 1 << 16  # samples of all channels that a core with lanes reorders at once
MAX_ROM_BITS = 1 << 22  # of a core that stores its matrix

# The number of array entries that one step of a chunked computation may hold. It bounds memory.
CHUNK = 1 << 21
