"""Qualified invoices (適格請求書) as PDFs, and the search of those issued."""
