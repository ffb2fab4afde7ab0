"""The estimation methods. Each ends as factors with citations; docs/developers/extending.md shows how to add one."""
