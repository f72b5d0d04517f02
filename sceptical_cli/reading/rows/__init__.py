"""From the plan and the rows to Measurements."""
