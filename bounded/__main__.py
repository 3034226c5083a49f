"""`python -m bounded`."""

from bounded.cli import main

main()
