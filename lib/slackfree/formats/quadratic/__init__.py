"""Problems without constraints: QUBOs and max-cut."""
