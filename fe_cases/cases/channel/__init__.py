"""The flow of a gas along a channel, by the method of lines (Wang 1982) and by finite volumes."""
