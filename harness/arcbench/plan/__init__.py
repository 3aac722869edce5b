"""From a config to the graphs and cases that it asks for."""
