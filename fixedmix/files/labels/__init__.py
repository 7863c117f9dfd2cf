"""What the text around the figures says: headings, dates and periods."""
