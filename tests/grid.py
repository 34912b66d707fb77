"""Talk to a grid's address as the browser does."""

from uuid import uuid4

from django.urls import reverse


class Scribe:
    def __init__(self, client, user, record, kind):
        self.client, self.user, self.seq = client, user, 0
        self.url = reverse(f"{kind}-grid", args=[record.project.slug, record.pk])
        self.poll()

    def poll(self):
        answer = self.client.get(self.url, {"since": self.seq}).json()
        self.seq = answer["seq"]
        return answer

    def post(self, *edits):
        edits = [{"id": str(uuid4()), "seen": self.seq, **edit} for edit in edits]
        body = {"user": self.user, "since": self.seq, "edits": edits}
        answer = self.client.post(self.url, body, content_type="application/json").json()
        self.seq = answer["seq"]
        return [answer["results"].get(edit["id"]) for edit in edits]

    def do(self, op, row, **more):
        return self.post({"op": op, "row": str(row), **more})[0]

    def rows(self):
        return self.client.get(self.url).json()["rows"]

    def value(self, row, column):
        cell = next(found for found in self.rows() if found["id"] == str(row))["cells"].get(column, "")
        return cell["value"] if isinstance(cell, dict) else cell

    def add(self, after=None, marks=None, **cells):
        row = str(uuid4())
        assert self.do("add", row, after=after, cells=cells, marks=marks or {}) == {"outcome": "saved"}
        return row

    def attempt(self, row, column, text, was=None, renames=True):
        was = self.value(row, column) if was is None else was
        return self.do("set", row, column=column, was=was, text=text, renames=renames)

    def type(self, row, column, text, **more):
        assert self.attempt(row, column, text, **more) == {"outcome": "saved"}
        return self.value(row, column)
