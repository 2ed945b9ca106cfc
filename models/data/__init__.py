"""Problems, plans and measures, as plain frozen data."""
