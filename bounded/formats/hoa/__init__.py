"""The Hanoi Omega-Automata format: automata, games and machines."""
