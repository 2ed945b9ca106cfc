"""What-ifs: each kind of change to a problem and its plan, for Python, commands and the page."""
