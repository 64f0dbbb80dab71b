"""The input stage and the front ends: microvolts to integer features, a row for each decision."""
