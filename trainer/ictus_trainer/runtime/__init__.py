"""What the device does at a decision, part for part as in firmware/runtime."""
