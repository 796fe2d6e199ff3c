"""Field forms: their models, their cell types, and the reading of CSV files and workbooks."""
