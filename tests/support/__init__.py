"""What the end-to-end and reference tests share."""
