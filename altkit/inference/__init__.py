"""From any log-likelihood to estimates and bounds. Nothing here knows of stress or life."""
