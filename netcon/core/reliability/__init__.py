"""The probability that the terminals of a network stay connected."""
