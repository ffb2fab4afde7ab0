"""What people read: the overview, plants' records, explanations, exports and mail."""
