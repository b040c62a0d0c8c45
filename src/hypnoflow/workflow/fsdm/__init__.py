"""The steps of FSDM's jobs."""
