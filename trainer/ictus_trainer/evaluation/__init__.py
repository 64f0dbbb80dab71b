"""Protocols and scoring."""
