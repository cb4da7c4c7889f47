"""Changes to a real response."""
