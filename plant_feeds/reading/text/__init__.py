"""From the bytes of a text file to a sheet: delimited, or lined up as a printed report."""
