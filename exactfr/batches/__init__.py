"""The work on each file of a command or of `exactfr.batch`. The process that leads it loads no library."""
