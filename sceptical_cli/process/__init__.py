"""The running process: forked workers, signals, locks, caches and progress. Nothing here knows of measurements."""
