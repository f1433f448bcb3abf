"""What a report says of degradation paths. Each file is the twin of one in the folder above."""
