"""The one reader of feeds and registry alike.

bytes -> `files`, by way of `text` or `workbooks` -> sheets -> `tables`, read with `values` -> typed columns
"""
