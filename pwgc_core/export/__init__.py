"""Take a result away: tables, graph files, figures, the report and saved analyses."""
