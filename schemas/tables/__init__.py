"""The declarations of every input and output table."""
