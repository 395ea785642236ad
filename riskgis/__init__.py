"""What an earthquake would do to a city."""
