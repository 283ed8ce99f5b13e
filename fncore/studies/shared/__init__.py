"""Tables and charts that several studies have in common."""
