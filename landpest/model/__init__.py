"""Aphids, enemies, yield and spraying. Arrays in, arrays out: no maps and no files."""
