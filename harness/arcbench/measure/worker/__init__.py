"""The process in which graphs are made and searches timed.

The regression gate runs this code against other versions of arcelim. So whatever times and checks a case uses
only arcelim's public names, and imports nothing heavy that it does not need.
"""
