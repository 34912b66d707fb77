"""Read an exported sheet as its reader would: by its headings."""


def rows_of(sheet, heading="Reference"):
    rows = sheet.iter_rows(values_only=True)
    headings = next(row for row in rows if heading in row)
    return [dict(zip(headings, row, strict=False)) for row in rows if any(row)]
