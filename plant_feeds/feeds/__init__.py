"""Feeds: each version checked against the registry, then one chosen for each unit and month."""
