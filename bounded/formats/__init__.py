"""The readers, with one folder for each language. `loading.py` picks one."""
