"""Signs that a figure is wrong, or is no throughput."""
