"""One module for each part of the console. A page takes a Visit and returns a response."""
