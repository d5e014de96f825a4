"""Who may use the HTTP API and the console, and what they were answered."""
