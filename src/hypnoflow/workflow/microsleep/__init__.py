"""The steps of the jobs of a cohort of wakefulness tests."""
