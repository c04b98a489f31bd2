"""The search that chooses a filter's tuned numbers: `python -m training.tuning --help`."""
