"""What puts the parts together: a firing, what follows from it, and the race for the next."""
