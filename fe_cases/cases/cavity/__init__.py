"""The driven cavity in stream function and vorticity (OpenStax, Transport Phenomena, 2010)."""
