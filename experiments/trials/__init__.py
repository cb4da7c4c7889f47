"""Playing trials, here or on workers."""
