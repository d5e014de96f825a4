"""Half hours and readings, as the grid companies and their customers' sites give them."""
