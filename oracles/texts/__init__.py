"""Users' files of prompts and of human text."""
