"""From plain LTL to Büchi and deterministic parity automata, with BDDs on the edges."""
