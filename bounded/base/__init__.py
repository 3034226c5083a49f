"""What every stage needs: errors, limits on inputs, array kernels and files."""
