"""Questions about a file, what each answer would give, and the answers that are saved."""
