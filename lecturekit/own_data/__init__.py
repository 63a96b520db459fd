"""From a user's own file to a verdict and a plan."""
