"""What is asked: the measurements, the prior, the settings, and the scaled problem that the engines get."""
