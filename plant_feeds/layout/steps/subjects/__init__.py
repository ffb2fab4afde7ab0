"""The plant, unit and material of each figure."""
