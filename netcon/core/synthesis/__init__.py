"""Networks built to meet a matrix of capacity requirements."""
