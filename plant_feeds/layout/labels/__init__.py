"""What one cell says: a number, a name from the registry, a period, a measure, or a word of the trade."""
