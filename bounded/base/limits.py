"""The stated limits on inputs. Anything beyond them is refused at once."""

import sys

MAX_VERTICES = 20_000_000
MAX_NESTING = 1_000
MAX_FORMULA_NODES = 1_000_000
MAX_SIGNALS = 10_000
MAX_COLOURS = 5_000
MAX_MACHINE_STATES = 1_000_000
MAX_FILE_BYTES = 4 << 30

# Formulas and decision diagrams are walked recursively. The limits above bound that depth;
# nothing recurses on the size of a graph.
sys.setrecursionlimit(max(sys.getrecursionlimit(), 60_000))
