"""The formats that U is read from."""
