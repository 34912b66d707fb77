"""Fill in a page's form as a browser would, without a browser."""

from html.parser import HTMLParser


class _Forms(HTMLParser):
    """The values that the first POST form in <main> would send."""

    def __init__(self):
        super().__init__()
        self.values, self.name, self.tag, self.place = {}, None, None, "head"

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        if (self.place, tag) == ("head", "main"):
            self.place = "main"
        elif (self.place, tag, attrs.get("method")) == ("main", "form", "post"):
            self.place = "form"
        elif self.place != "form":
            return
        elif tag == "input" and "name" in attrs and attrs.get("type") != "file":
            if attrs.get("type") not in ("checkbox", "radio"):
                self.values[attrs["name"]] = attrs.get("value", "")
            elif "checked" in attrs:
                self.values[attrs["name"]] = attrs.get("value", "on")
        elif tag in ("textarea", "select"):
            self.name, self.tag = attrs["name"], tag
        elif tag == "option" and self.tag == "select" and ("selected" in attrs or self.name not in self.values):
            self.values[self.name] = attrs["value"]

    def handle_data(self, data):
        if self.tag == "textarea":
            self.values[self.name] = data.removeprefix("\n").replace("\n", "\r\n")

    def handle_endtag(self, tag):
        if tag == self.tag:
            self.tag = None
        if (self.place, tag) == ("form", "form"):
            self.place = "done"


def fields_of(response):
    assert response.status_code == 200, response
    parser = _Forms()
    parser.feed(response.text)
    return parser.values


def submit(client, url, /, **typed):
    """Open the page, change these fields and send its form."""
    return client.post(url, fields_of(client.get(url)) | typed)
