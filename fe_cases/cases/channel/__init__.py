"""The transient flow in an MHD channel, by the method of lines (Wang 1982)."""
