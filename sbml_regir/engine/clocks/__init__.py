"""Waits: where each carrier stands, two ways to sample who rings, and the choice of partners."""
