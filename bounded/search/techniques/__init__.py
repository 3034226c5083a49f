"""One technique in each file or folder. `search/plan.py` lists them."""
