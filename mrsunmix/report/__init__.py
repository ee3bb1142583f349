"""Charts drawn for print, and the HTML report."""
