"""From a network to machine code and the engine's tables."""
