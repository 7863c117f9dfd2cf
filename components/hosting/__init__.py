"""Only the import path that published Dockerfiles use."""
