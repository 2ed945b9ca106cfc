"""The discrete-event simulator: a second opinion on every plan.

It takes plain data from `runcard.models`, and none of its queueing or measure arithmetic.
"""
