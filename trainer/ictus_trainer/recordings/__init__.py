"""Files to microvolts, channel names and seizure times."""
