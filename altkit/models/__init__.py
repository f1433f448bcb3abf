"""Life under stress, for known parameters. Nothing here knows of data."""
