"""The one timed leg: from a place and an hour to a vessel or home, in the wind and clear of closed areas."""
