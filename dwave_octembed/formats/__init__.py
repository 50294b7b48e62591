"""Problem files, chip files and stored embeddings. Importing this package loads nothing."""
