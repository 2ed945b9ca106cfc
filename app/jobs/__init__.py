"""One file for each thing that Runcard does. Each gives a plain result."""
