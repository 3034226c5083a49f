"""A plant's rules as plain `if` and `else`, in C, Python and Verilog."""
