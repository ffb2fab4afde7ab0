"""Internal. The factor library: cited data files, factor sets and their importer."""
