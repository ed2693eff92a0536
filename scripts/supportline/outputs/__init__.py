"""Every writer: tables, lists, the workbook, figures, the report and the terminal."""
