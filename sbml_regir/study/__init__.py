"""From a Markovian model and some data to a non-Markovian study."""
