"""Files that are packed in .zip, .gz or .tar archives, and those that only accompany others."""
