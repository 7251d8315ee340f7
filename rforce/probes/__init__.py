"""Measurements that a trial takes on request."""
