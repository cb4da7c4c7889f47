"""`wmgames audit`."""
