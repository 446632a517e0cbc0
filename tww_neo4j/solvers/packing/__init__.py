"""Independent set, scattered set, set packing and clique: each a heaviest set that is free of conflicts."""
