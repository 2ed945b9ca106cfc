"""What every method shares: objectives, limits, placements, scores and bounds."""
