"""The record that an auditor can replay: editions, closes, withdrawals, and what changed why."""
