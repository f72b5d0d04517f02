"""What a job gives back, in the user's units: the posterior, the averages beside it, and the whole result."""
