"""The web console for the billing desk: Japanese pages, drawn on the server, with no script."""
