"""What is proved about a smooth program, as users see it."""
