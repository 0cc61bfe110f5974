"""The caller's data, whole and checked."""
