"""Flyby beside its peers. Run it as tools/dev benchmark."""
