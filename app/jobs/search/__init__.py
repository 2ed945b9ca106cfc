"""The steps of a search that several jobs share."""
