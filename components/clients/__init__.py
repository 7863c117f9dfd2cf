"""The visitor's clients: each is kept on the server, has an address, and belongs to one tab at a time."""
