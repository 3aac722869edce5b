"""Text that comes from people's files, text that goes to people, and digests that stand in for either."""
