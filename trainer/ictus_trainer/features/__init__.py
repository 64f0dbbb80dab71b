"""Front ends: ADC counts to integer features, one row for each decision."""
