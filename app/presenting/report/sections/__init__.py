"""The sections of a plan's report. Each is a template, and a function that fills it."""
