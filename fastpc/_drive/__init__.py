"""The clock, the callback and when to stop."""
