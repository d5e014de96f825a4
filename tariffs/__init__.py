"""The tariff model and the rating rules: from a period of use to the lines of a bill."""
