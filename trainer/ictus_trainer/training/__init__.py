"""From annotated recordings to a model: the fit, the alarm's tuning and budgets."""
