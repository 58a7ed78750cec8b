"""From notebooks to things that people read: the book, and lessons."""
