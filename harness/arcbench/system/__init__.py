"""All that the harness needs from the operating system and from Python, on Linux, macOS and Windows."""
