"""What each tab shows, as plain data."""
