"""What people read: the summary, the HTML report, the workbook and the GeoPackage."""
