"""The simulated frame behind the instruments' real wire protocols."""
