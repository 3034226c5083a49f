"""A plant's machine as ordered rules in the model's own variables. Tables and programs are printed from them."""
