"""What every method learns from and is judged by: examples, alarms, folds and scores."""
