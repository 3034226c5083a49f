"""Games and specifications over signals in our own syntax: `.game` and `.rltl` files, and `-f`."""
