"""Setting Japanese text, tables and charts on A4 pages, and writing them as PDF.

HarfBuzz reads and subsets the font. The layout is our own, because an invoice is mostly what
a thousand others say: a box is set once, remembered, and placed wherever it recurs.
"""
