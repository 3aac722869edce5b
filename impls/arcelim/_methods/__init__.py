"""The methods, one idea to a file. `_registry` lists them."""
