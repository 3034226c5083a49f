"""The readers, with one folder for each language. A language that we write too has its writer beside them."""
