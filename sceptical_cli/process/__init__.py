"""The running process: forked workers, signals, locks, caches, warnings and progress.

Nothing here knows of measurements.
"""
