"""Ways to make new text that a verifier accepts."""
