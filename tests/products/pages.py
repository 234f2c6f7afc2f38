"""Send a page's form back as a browser would."""

from html.parser import HTMLParser


class _Fields(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self.select, self.textarea, self.in_blank_row = {}, None, None, False

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        name = attrs.get("name")
        self.in_blank_row |= tag == "template"
        if self.in_blank_row:
            return
        if tag == "input" and name and attrs.get("type") not in ("checkbox", "radio"):
            self.values[name] = attrs.get("value", "")
        elif tag == "input" and "checked" in attrs:
            self.values.setdefault(name, []).append(attrs.get("value", "on"))
        elif tag == "select":
            self.select = name
        elif tag == "option" and ("selected" in attrs or self.select not in self.values):
            self.values[self.select] = attrs["value"]
        elif tag == "textarea":
            self.textarea, self.values[name] = name, ""

    def handle_data(self, data):
        if self.textarea:
            self.values[self.textarea] += data.removeprefix("\n")

    def handle_endtag(self, tag):
        self.textarea = None
        self.in_blank_row &= tag != "template"


def fields_of(response):
    parser = _Fields()
    parser.feed(response.text)
    return parser.values


def send(client, address, changes=(), **options):
    """Open the page, change some fields, and post all of them."""
    return client.post(address, fields_of(client.get(address)) | dict(changes), **{"follow": True} | options)
