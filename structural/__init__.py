"""One building."""
