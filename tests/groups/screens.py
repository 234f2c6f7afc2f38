"""A group's pages, as a browser would fill them in."""

from html.parser import HTMLParser

from django.urls import reverse

from tests.groups.builders import members_of

HTMX = {"HX-Request": "true"}


class Inputs(HTMLParser):
    """What a browser would send of a page's inputs."""

    def __init__(self, response):
        super().__init__()
        self.values = {}
        self.feed(response.text)

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        if tag == "input" and "name" in attrs:
            if attrs["type"] not in ("radio", "checkbox"):
                self.values[attrs["name"]] = attrs.get("value", "")
            elif "checked" in attrs:
                self.values[attrs["name"]] = attrs.get("value", "on")


def address(name, cycle, *more):
    return reverse(f"groups:{name}", args=[cycle.group.number, cycle.pk, *more])


class Meeting:
    """The meeting's screen: typing brings a preview, whose inputs replace the page's."""

    def __init__(self, client, cycle):
        self.client, self.url, self.members = client, address("meeting", cycle), members_of(cycle.group)
        self.values = Inputs(client.get(self.url)).values

    def type(self, amounts=None, **fields):
        self.values |= fields | {f"amount-{self.members[row].pk}": text for row, text in (amounts or {}).items()}
        return self._send(HTMX)

    def confirm(self, **fields):
        self.values |= fields
        return self._send({})

    def _send(self, headers):
        response = self.client.post(self.url, self.values, headers=headers)
        self.values |= Inputs(response).values
        return response

    @property
    def amounts(self):
        return [self.values[f"amount-{member.pk}"] for member in self.members]
