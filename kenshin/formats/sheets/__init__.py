"""Tables of text cells, as CSV and Excel hold them."""
