"""Read the spreadsheets that teams already have. Imports no Django.

    book = read_book(data)                  # files:   any format to sheets of text cells
    layout = find_layout(book)              # layout:  the kind, the sheets, their headers and what each column means
    lines = read_lines(layout, account)     # lines:   the rows that hold data; the others are accounted for
    found = read_hazards(lines, account)    # hazards, worksheets, parts: rows grouped into what they describe

Nothing is guessed in silence: an `Account` collects the skipped rows, the warnings and the questions.
"""
