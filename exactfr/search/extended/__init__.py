"""The search for the witnesses of extended programs."""
