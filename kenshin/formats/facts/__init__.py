"""Facts from sheets, JSON and tariff files, and the templates to fill in."""
