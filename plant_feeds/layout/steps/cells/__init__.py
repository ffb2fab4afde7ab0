"""The number that a cell holds, or why it holds none."""
