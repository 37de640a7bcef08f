"""Everything between a sample and a safe frame: the guard, the causes, and the supervisor that owns the frame."""
