"""Driving the engine from Python: one path at a time, or many on threads and executors."""
