"""The figures of a contrast: both sides in one network, and what lies behind one link."""
