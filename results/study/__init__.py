"""A study: some specimens, and all that people have said about them. Every command and screen is a view of it."""
