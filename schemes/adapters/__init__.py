"""Other people's watermark code, run unmodified."""
