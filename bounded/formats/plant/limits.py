"""The stated limits on plants. Anything beyond them is refused at once."""

MAX_RANGE = 1 << 32  # values of one variable
MAX_INTEGER_BITS = 128  # of a constant, or of the bounds of an expression
MAX_ARRAY = 4_096  # elements of an array of variables, or values of an enumeration
MAX_BITS = 4_096  # of all variables together
MAX_TURNS = 100_000  # of all loops together
MAX_PARTS = 1_000_000  # after loops and definitions are written out
MAX_PRIMES = 8
