"""The plain data that all other layers share."""
