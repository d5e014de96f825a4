"""Erasing former customers' personal details, and saying whose are due."""
