"""Problems in CSV tables, as spreadsheets save them."""
