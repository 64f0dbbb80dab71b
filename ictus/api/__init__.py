"""One module for each command. Use them through `ictus`, as in `ictus.train`."""
