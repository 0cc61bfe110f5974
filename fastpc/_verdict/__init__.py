"""What a pair proves in the caller's own terms. Only this says that a problem is solved."""
