"""A model as plain data, and what can be said of it without compiling."""
