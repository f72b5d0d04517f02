"""Tables inside documents."""
