"""What every method learns from and is scored by: examples, folds, scoring and tuning."""
