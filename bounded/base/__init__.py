"""What every stage needs: errors, limits, effort, arrays, BDDs and files."""
