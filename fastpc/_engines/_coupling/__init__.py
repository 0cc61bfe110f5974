"""The randomised coupling engine of Koufogiannakis and Young."""
