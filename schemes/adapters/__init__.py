"""Other people's watermark code, run so that it gives its own results."""
