"""What a house is: its settings and tables, their files, checks, edits and content hash."""
