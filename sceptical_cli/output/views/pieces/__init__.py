"""Cells, tables, sentences and JSON that the views of several kinds of answer are made of."""
