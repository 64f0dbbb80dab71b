"""What generated C costs on a microcontroller."""
