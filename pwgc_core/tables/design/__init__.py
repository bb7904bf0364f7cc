"""Labels and sample sheets to the experimental design: each sample's time, replicate and condition."""
