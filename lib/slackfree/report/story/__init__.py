"""The pictures that open a report. Each comes with one sentence, and with the table that bears it out."""
