"""From Measurements and Settings to answers. These know nothing of files or formats."""
