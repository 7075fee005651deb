"""Networks with one-way links, where a source must reach the terminals."""
