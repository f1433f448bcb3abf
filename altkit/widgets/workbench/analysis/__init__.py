"""The record of an analysis, and all that follows from it. Nothing here is a control."""
