"""Cross-validation, and the float pipeline that quantisation is measured by."""
