"""The thin layer that Dagster sees: assets, jobs, automation, and the instance that the product keeps."""
