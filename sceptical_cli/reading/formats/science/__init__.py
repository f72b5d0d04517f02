"""The formats of particular fields: astronomy, particle physics, nuclear data and metrology."""
