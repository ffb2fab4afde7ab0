"""The month and day of each figure."""
