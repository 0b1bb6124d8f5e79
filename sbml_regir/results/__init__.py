"""What runs return: arrays with names, ensembles, logs, and their plots and files."""
