"""Django's PostgreSQL backend, with JSON stored as SQLite stores it."""
