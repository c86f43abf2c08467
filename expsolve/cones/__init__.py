"""Cone families behind one interface. A family handles all its cones in each call."""
