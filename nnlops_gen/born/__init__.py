"""The Born sampler, and the orientation of events to the beam."""
