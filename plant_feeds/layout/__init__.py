"""Reads throughput in whatever form a plant keeps it: a quantity is a cell, and the rest are its labels.

sheets -> `tables`, read with `labels` -> `figures` -> `steps`, run by `reading` with the `answers` -> quantities
"""
