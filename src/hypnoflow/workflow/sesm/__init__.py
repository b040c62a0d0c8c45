"""The steps of the jobs that explain EEG-SESM."""
