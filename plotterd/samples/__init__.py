"""Data to try the product on without a file of one's own."""
