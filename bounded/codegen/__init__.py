"""Controllers as programs: C, Python and Verilog, with their templates."""
