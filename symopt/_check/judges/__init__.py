"""One small judge for each kind of claim. `symopt._check.marking` says in which order they sit."""
