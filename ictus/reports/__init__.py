"""Results, and their words, pictures and pages."""
