"""Pictures of data and results, for the app, the report and notebooks."""
