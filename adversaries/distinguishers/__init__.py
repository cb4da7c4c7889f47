"""Tests that tell a watermarked model from the plain one."""
