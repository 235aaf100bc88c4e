"""All reading of users' files, and all downloading."""
