"""What is proved about an extended program, for users."""
