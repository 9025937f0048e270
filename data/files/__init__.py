"""Text files and workbooks, as people save them, turned into grids of text and numbers."""
