"""The statistical rules. A sweep uses them to decide what to measure next, and a report to say what was found."""
