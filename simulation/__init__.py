"""The discrete-event simulator: a second opinion on every plan."""
