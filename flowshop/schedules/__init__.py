"""One schedule for people: as a table, a workbook and a Gantt chart."""
