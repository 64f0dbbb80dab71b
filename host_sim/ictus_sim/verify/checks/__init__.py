"""What `verify` plays against the C. Each module makes scripts from the model, without chance."""
