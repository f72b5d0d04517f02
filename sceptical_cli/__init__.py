"""Combine measurements that disagree."""
