"""The workbook that a team issues.

    issued = export(project, Order(language="ko", baseline=baseline, query={"status": "open"}, layout=layout.columns))
    issued.name, issued.content

`registers` defines the sheets of records, which `reports.merge` reads back; `sheets` writes those and all others.
"""
