"""One recording outside the workflow: its features, and saved models applied to it."""
