"""Other libraries, behind the same interface. Each is imported only when it is prepared."""
