"""The estimation methods. Each ends as factors with citations; docs/adding-a-method.md shows how to add one."""
