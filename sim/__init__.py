"""The SimPy model of a shift. Programs reach it through `scenarios`; nothing here is public."""
