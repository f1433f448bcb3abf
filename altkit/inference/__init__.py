"""From any log-likelihood to estimates and bounds. Nothing here knows of stress or life.

Read in this order: `likelihood` (what a model supplies), `problem` (what is held, and where to
look), `search` (the maximum), `bounds` (an answer with its bounds).
"""
