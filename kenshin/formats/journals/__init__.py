"""Journal files, in the layouts that accounting products import."""
