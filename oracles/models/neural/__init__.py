"""The model `transformers`: loading a checkpoint, and running it for many trials at once."""
