"""Reading and writing bytes, text and JSON, whatever they stand for."""
