"""What users take away: CSV columns, scripts, saved pages and reports."""
