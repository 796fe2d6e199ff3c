"""Rendering results: terminal, CSV, JSON, workbook, document and figures."""
