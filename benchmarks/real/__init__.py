"""Checks on public recordings that no cohort of the workflow covers. Each is a command."""
