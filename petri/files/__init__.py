"""Reading and writing the files that users keep: text, documents and tables."""
