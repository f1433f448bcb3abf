"""Stage 6: whatever was not used plainly cannot matter, or the user is asked about it."""
