"""Smooth convex programs: functions, what their structure shows, and the problem made of them."""
