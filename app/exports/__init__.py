"""Results that leave the browser: the report, the workbook, the calendar, the SAM series and the site's zip."""
