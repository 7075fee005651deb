"""Readers and writers: bytes to core objects and back, one file a format."""
