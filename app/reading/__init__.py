"""From a user's files and data frames to problems and plans."""
