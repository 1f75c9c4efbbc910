"""The command line: parsing, and display. Its own process loads as little as it can."""
