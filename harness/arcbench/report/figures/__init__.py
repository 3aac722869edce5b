"""The figures. Each function returns a `Plot`, or None if the study has nothing for it to show."""
