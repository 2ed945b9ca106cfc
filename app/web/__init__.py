"""The page that `runcard serve` shows: a second thin front over the jobs."""
