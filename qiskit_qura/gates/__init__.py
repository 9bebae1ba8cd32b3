"""Gates over the builders, and the functions that place and find them in circuits."""
