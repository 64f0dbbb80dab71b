"""What a channel is, and how to derive, scale and resample it."""
