"""`wmgames reproduce`."""
