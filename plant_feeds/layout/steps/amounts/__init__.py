"""Which figure is the quantity, and how much it stands for."""
