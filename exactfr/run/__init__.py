"""Running a search, and passing what it finds through the checker."""
