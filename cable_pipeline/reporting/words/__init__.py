"""The sentences that the summary, the report and the workbook share."""
