"""The object that users hold: loading it, the values set on it, and its present path."""
