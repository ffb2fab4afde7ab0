"""The registry: loaded, checked as a whole, and looked up."""
