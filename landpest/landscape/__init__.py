"""Land cover, fields and natural share on a grid. No files and no aphids."""
